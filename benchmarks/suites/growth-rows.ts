import { firstPosts } from '../data/rows.js'
import { growthBesideDriver } from '../harness/growth.js'
import type { Suite } from '../harness/suite.js'

/** Reading takes time in proportion to the rows. */
export default {
  title: 'Growth in time from 5,000 rows to 50,000',
  ...growthBesideDriver(5000, (client, rows) => () => client.posts(rows), firstPosts),
} satisfies Suite
