import { everyLibrary, FASTER_THAN_PEERS } from '../contenders/index.js'
import { expectedPage, SEARCH_FORMS, searchOf } from '../data/search.js'
import type { Suite } from '../harness/suite.js'
import { atMost } from '../harness/targets.js'

/** Building the SQL and running two statements. Every page is full, so no library can skip the count. */
export default {
  title: 'A dynamic search, with a page and a total',
  charted: true,
  contenders: everyLibrary((client) => (call) => client.search(searchOf(call))),
  checks: SEARCH_FORMS * 2,
  expected: (call) => expectedPage(searchOf(call)),
  targets: [atMost('quern', 0.95, 'postgres.js'), ...FASTER_THAN_PEERS],
} satisfies Suite
