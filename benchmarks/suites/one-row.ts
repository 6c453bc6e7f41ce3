import { everyLibraryAnd, FASTER_THAN_PEERS } from '../contenders/index.js'
import { post, postKey } from '../data/rows.js'
import type { Suite } from '../harness/suite.js'
import { atMost } from '../harness/targets.js'

/** What a library adds to the smallest query. */
export default {
  title: 'One row by key',
  charted: true,
  contenders: everyLibraryAnd('quern-on-handle', (client) => (call) => client.post(postKey(call))),
  checks: 5,
  expected: (call) => post(postKey(call)),
  targets: [
    atMost('quern', 1, 'driver', 'sqlite'),
    atMost('quern', 0.7, 'driver', 'postgres'),
    atMost('quern', 1, 'driver', 'mysql'),
    atMost('quern', 1, 'postgres.js'),
    atMost('quern-on-handle', 1.3, 'driver'),
    ...FASTER_THAN_PEERS,
  ],
} satisfies Suite
