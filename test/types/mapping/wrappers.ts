// Ways to wrap the verbs that typed statements must leave open.
import {
  byDialect,
  column,
  type Database,
  type Params,
  type Queryable,
  type QueryOptions,
  type Row,
  SqlBuilder,
  type Statement,
  type Template,
} from 'quern'

declare const db: Database
export const inferring: Pick<Queryable, 'query'> = { query: (s, p, o) => db.query(s, p, o) }
export const spelledOut: Pick<Queryable, 'query'> = {
  query: <T = Row>(s: Statement, p?: Params, o?: QueryOptions<T>) => db.query<T>(s, p, o),
}
export const query = (...a: Parameters<Queryable['query']>) => db.query(...a)
export const execute = (...a: Parameters<Queryable['execute']>) => db.execute(...a)
export const queryPage = (...a: Parameters<Queryable['queryPage']>) => db.queryPage(...a)
export const executing: Pick<Queryable, 'execute'> = { execute: (s, p, o) => db.execute(s, p, o) }
export async function calls<T, P extends Params>(
  s: Statement,
  p: P,
  t: Template,
  v: 'queryFirst' | 'querySingle' | 'query',
) {
  const a: T[] = await db.query<T>(s, p)
  const b: { id: number }[] = await db.query(t, new Map([['a', 1]]))
  const c: number | null = await db.executeScalar('x', undefined, { as: column.int() })
  await db[v]('select 1', { a: 1 })
  const q = db.query.bind(db)
  await q<{ a: 1 }>('x')
  await db.query.call(db, 'x', {})
  const s2: Parameters<Queryable['query']>[0] = s
  const t2: Template = new SqlBuilder().addTemplate(byDialect({ default: 'x' }), p)
  await db.execute(s, [p, p])
  return [a, b, c, s2, t2]
}
export class Mine extends SqlBuilder {
  override addTemplate(sql: Statement, params?: Params): Template {
    return super.addTemplate(sql, params)
  }
}
