import { everyLibraryAnd, FASTER_THAN_PEERS } from '../contenders/index.js'
import { post, postKey, range } from '../data/rows.js'
import type { Suite } from '../harness/suite.js'
import { atMost } from '../harness/targets.js'

const CALLERS = range(0, 64)
const READS = range(0, 4)

function keyOf(call: number, caller: number, read: number): number {
  return postKey((call * CALLERS.length + caller) * READS.length + read)
}

/** More callers than the pool has connections. */
export default {
  title: '64 callers at once, each reading 4 rows by key in turn',
  contenders: everyLibraryAnd(
    'quern-pipelined',
    (client) => (call) =>
      Promise.all(
        CALLERS.map(async (caller) => {
          const rows: unknown[] = []
          for (const read of READS) rows.push(await client.post(keyOf(call, caller, read)))
          return rows
        }),
      ),
  ),
  expected: (call) => CALLERS.map((caller) => READS.map((read) => post(keyOf(call, caller, read)))),
  targets: [
    atMost('quern', 0.65, 'driver', 'postgres'),
    atMost('quern-pipelined', 0.9, 'postgres.js'),
    ...FASTER_THAN_PEERS,
  ],
} satisfies Suite
