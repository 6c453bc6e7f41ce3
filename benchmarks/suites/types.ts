import { quern, unread } from '../contenders/index.js'
import { COLUMN_TYPES, type ColumnType, createTypedTable } from '../data/column-types.js'
import { range } from '../data/rows.js'
import { type Contender, type Context, POOL_SIZE, type Suite, sized } from '../harness/suite.js'
import { atMost } from '../harness/targets.js'

const ROWS = 5000
const COLUMNS_OF_A_TYPE = 4

function contenders(sql: string): Record<string, Contender> {
  return {
    driver: {
      databases: ['mysql'],
      async open({ location }) {
        const pool = (await import('../contenders/drivers/mysql2.js')).openPool(location).promise()
        return { run: async () => (await pool.execute(sql))[0], close: () => pool.end() }
      },
    },
    'postgres.js': {
      databases: ['postgres'],
      async open({ location }) {
        const pool = (await import('postgres')).default(location, { max: POOL_SIZE })
        return { run: () => pool.unsafe(sql, [], { prepare: true }), close: () => pool.end() }
      },
    },
    quern: quern(
      ({ db }) =>
        () =>
          db.query(sql),
    ),
    'quern-unread': unread(() => sql),
  }
}

function suiteOf(name: string, types: readonly ColumnType[], ofMysql2: number): Suite {
  const table = `typed_${name.replace('-', '_')}`
  const declared = (type: ColumnType, { database }: Context): string =>
    (database === 'mysql' && type.mysql) || type.postgres
  const mapRow = (valueAt: (type: ColumnType, index: number) => unknown): object =>
    Object.fromEntries(types.map((type, index) => [`c${index}`, valueAt(type, index)]))
  return {
    title: `5,000 rows of ${types.length} ${name} columns`,
    databases: types.every((type) => type.mysql !== undefined) ? ['postgres', 'mysql'] : ['postgres'],
    contenders: contenders(`select ${types.map((_, index) => `c${index}`).join(', ')} from ${table} order by id`),
    prepare: (referee, context) =>
      createTypedTable(
        referee,
        table,
        types.map((type) => [declared(type, context), type]),
        sized(ROWS, context),
      ),
    observe: async (rows) =>
      (rows as Record<string, never>[]).map((row) =>
        mapRow(({ alike = (read): unknown => read }, index) => alike(row[`c${index}`] as never)),
      ),
    expected: (_, context, contender) =>
      range(1, contender === 'quern-unread' ? 0 : sized(ROWS, context)).map((id) =>
        mapRow((type, index) => type.value(id + index * sized(ROWS, context))),
      ),
    targets: [atMost('quern', ofMysql2, 'driver'), atMost('quern', 0.9, 'postgres.js')],
  }
}

const everywhere = Object.values(COLUMN_TYPES).filter((type) => type.mysql !== undefined)

/** The cost of reading each type of column, beside the quickest peer on that server. */
export default new Map([
  ...Object.entries(COLUMN_TYPES).map(([name, type]): [string, Suite] => [
    name,
    suiteOf(name, Array(COLUMNS_OF_A_TYPE).fill(type), 1),
  ]),
  ['mixed', suiteOf('mixed', everywhere, 0.85)],
])
