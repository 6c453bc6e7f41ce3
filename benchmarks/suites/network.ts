import { everyLibrary, FASTER_THAN_PEERS } from '../contenders/index.js'
import { ACCOUNT_COUNT, range } from '../data/rows.js'
import { type Context, type Suite, sized } from '../harness/suite.js'
import { atMost, roundTrips } from '../harness/targets.js'
import oneRow from './one-row.js'
import search from './search.js'
import transaction from './transaction.js'

const changeCount = (context: Context): number => sized(200, context)

const list: Suite = {
  title: 'An update for each of 200 items, all or nothing',
  contenders: everyLibrary(
    (client, context) => {
      const changes = range(0, changeCount(context)).map((index) => ({ id: (index % ACCOUNT_COUNT) + 1, amount: 1 }))
      return () => (client.adjustAtOnce ?? client.adjust)(changes)
    },
    ['driver-tuned', 'quern', 'kysely', 'drizzle-prepared', 'postgres.js'],
  ),
  reset: transaction.reset,
  observe: async (_, referee) => Number((await referee('accounts').sum({ total: 'balance' }))[0]?.total),
  expected: (_, context) => changeCount(context),
  targets: [],
}

function far(suite: Suite, trips: number): Suite {
  // Where every library makes one round trip, the network hides what differs.
  const peers = suite === oneRow ? [] : [atMost('quern', 1, 'postgres.js'), ...FASTER_THAN_PEERS]
  return {
    ...suite,
    title: `${suite.title}, 1 ms away`,
    databases: ['postgres', 'mysql'],
    charted: suite === search,
    delayMs: 1,
    targets: [roundTrips(trips), ...peers.filter(({ against = '' }) => against in suite.contenders)],
  }
}

/** Across a network, time is round trips. */
export default new Map([
  ['one-row', far(oneRow, 1)],
  ['search', far(search, 1)],
  ['transaction', far(transaction, 3)],
  ['list', far(list, 4)],
])
