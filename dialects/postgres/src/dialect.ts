import { type Dialect, returningKey } from '@quern/core/extend'
import { call } from './procedures/call.js'
import { lexical } from './sql/lexical.js'
import { migrations } from './sql/migrations.js'
import { paging } from './sql/paging.js'
import { quote } from './sql/quote.js'
import { likeIgnoringCase, search } from './sql/search.js'
import { splitScript } from './sql/split-script.js'
import { transactions } from './sql/transactions.js'
import { writes } from './sql/writes.js'
import { parameters } from './values/parameters.js'

/** PostgreSQL's SQL. */
export const dialect: Dialect = {
  name: 'postgres',
  lexical,
  parameters,
  paging,
  transactions,
  writes,
  migrations,
  quote,
  likeIgnoringCase,
  search,
  splitScript,
  describing: async () => (await import('./describe/describing.js')).describing,
  insertKey: returningKey,
  call,
}
