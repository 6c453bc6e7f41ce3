import { everyLibrary, FASTER_THAN_PEERS, unread } from '../contenders/index.js'
import { firstPosts } from '../data/rows.js'
import { type Suite, sized } from '../harness/suite.js'
import { atMost } from '../harness/targets.js'

const ROWS = 5000

/** The cost of turning rows into objects. */
export default {
  title: '5,000 rows of 13 columns',
  charted: true,
  contenders: {
    ...everyLibrary((client, context) => () => client.posts(sized(ROWS, context))),
    'quern-unread': unread((context) => `select * from posts where id <= ${sized(ROWS, context)} order by id`),
  },
  expected: (_, context, contender) => (contender === 'quern-unread' ? [] : firstPosts(sized(ROWS, context))),
  targets: [
    atMost('quern', 0.8, 'driver', 'sqlite'),
    atMost('quern', 0.3, 'driver', 'postgres'),
    atMost('quern', 0.85, 'driver', 'mysql'),
    atMost('quern', 1, 'postgres.js'),
    ...FASTER_THAN_PEERS,
  ],
} satisfies Suite
