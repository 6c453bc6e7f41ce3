import { everyLibrary, FASTER_THAN_PEERS } from '../contenders/index.js'
import { ACCOUNT_COUNT } from '../data/rows.js'
import type { Suite } from '../harness/suite.js'

const AMOUNT = 5

/** Each call passes an amount on to the next account, so after any number only two balances are not 0. */
export default {
  title: 'A transaction of two updates',
  contenders: everyLibrary(
    (client) => (call) =>
      client.adjust([
        { id: (call % ACCOUNT_COUNT) + 1, amount: -AMOUNT },
        { id: ((call + 1) % ACCOUNT_COUNT) + 1, amount: AMOUNT },
      ]),
  ),
  checks: 3,
  reset: async (referee) => referee('accounts').update({ balance: 0 }),
  observe: async (_, referee) => referee('accounts').whereNot({ balance: 0 }).orderBy('id'),
  expected: (call) => [
    { id: 1, balance: -AMOUNT },
    { id: call + 2, balance: AMOUNT },
  ],
  targets: FASTER_THAN_PEERS,
} satisfies Suite
