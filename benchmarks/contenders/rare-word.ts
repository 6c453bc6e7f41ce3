import { ALBUM, albumsWhere, createCatalogue, PAGE_SIZE, PLAIN_TITLE, RARE_WORDS } from '../data/catalogue.js'
import type { Run, Suite } from '../harness/suite.js'
import { atMost } from '../harness/targets.js'
import { byHand, toAlbum } from './drivers/by-hand.js'
import { quern } from './index.js'

/** PostgreSQL may give a prepared statement a generic plan from its sixth call. */
const EARLIER_CALLS = 9

/** The suite for a rare word through `pg_trgm`. By hand it is planned on each call too, or it could lose the index. */
export function rareWord(title: string, accents: 'ignore' | undefined): Suite {
  const fold = (text: string): string =>
    accents === undefined
      ? text.toLowerCase()
      : text.toLowerCase().normalize('NFD').replace(/\p{M}/gu, '').replace('ø', 'o')
  // With accents heeded, the words are those that a plain ILIKE finds in any locale.
  const words = RARE_WORDS.filter((word) => accents !== undefined || /^[A-Z]/.test(word)).map(fold)
  const wordOf = (call: number): string => words[call % words.length] as string
  const sql = `select ${ALBUM} from albums where ${accents ? PLAIN_TITLE : 'title'} ilike ? order by id limit ${PAGE_SIZE}`
  return {
    title,
    databases: ['postgres'],
    prepare: createCatalogue,
    contenders: {
      'driver-tuned': byHand((select) => async (call) => (await select(sql, [`%${wordOf(call)}%`], true)).map(toAlbum)),
      quern: quern(async ({ db }) => {
        const { SqlBuilder } = await import('quern')
        const template = `select ${ALBUM} from albums /**where**/ order by id /**paging**/`
        const run: Run = (call) =>
          db.query(new SqlBuilder().search('title', wordOf(call), { accents }).limit(PAGE_SIZE).addTemplate(template))
        for (let call = 0; call < EARLIER_CALLS; call++) await run(call)
        return run
      }),
    },
    checks: words.length,
    expected: (call, context) => albumsWhere(context, (row) => fold(row.title).includes(wordOf(call))),
    targets: [atMost('quern', 1.25, 'driver-tuned')],
  }
}
