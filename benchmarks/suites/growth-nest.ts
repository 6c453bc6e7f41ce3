import { expectedGraph } from '../data/graph.js'
import { AUTHOR_COUNT } from '../data/rows.js'
import { growthBesideDriver } from '../harness/growth.js'
import type { Suite } from '../harness/suite.js'

/** Folding takes time in proportion to the rows. */
export default {
  title: 'Growth of nest from 10,000 joined rows to 100,000',
  ...growthBesideDriver(AUTHOR_COUNT / 10, (client, authors) => () => client.graph(authors), expectedGraph),
} satisfies Suite
