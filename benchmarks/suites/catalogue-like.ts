import { quern } from '../contenders/index.js'
import { ALBUM, albumsWhere, createCatalogue, RARE_WORDS } from '../data/catalogue.js'
import type { Suite } from '../harness/suite.js'
import { atMost } from '../harness/targets.js'

const WORDS = RARE_WORDS.filter((word) => /^\w+$/.test(word)).map((word) => word.toLowerCase())
const PLAIN_LIKE = `select ${ALBUM} from albums WHERE (title like @word escape '!') order by id`

/** A call is all the words, since their cost differs. `quern-like` runs what `search` wrote in 0.1.0: a bare LIKE. */
export default {
  title: 'search for ASCII words in a million titles, against a LIKE that knows only ASCII',
  databases: ['sqlite'],
  prepare: createCatalogue,
  contenders: {
    'quern-like': quern(
      ({ db }) =>
        () =>
          Promise.all(WORDS.map((word) => db.query(PLAIN_LIKE, { word: `%${word}%` }))),
    ),
    quern: quern(async ({ db }) => {
      const { SqlBuilder } = await import('quern')
      const template = `select ${ALBUM} from albums /**where**/ order by id`
      return () =>
        Promise.all(WORDS.map((word) => db.query(new SqlBuilder().search('title', word).addTemplate(template))))
    }),
  },
  expected: (_, context) => WORDS.map((word) => albumsWhere(context, (row) => row.title.toLowerCase().includes(word))),
  targets: [atMost('quern', 1.15, 'quern-like')],
} satisfies Suite
