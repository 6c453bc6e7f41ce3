/** One of many different statements over `posts` and `authors`, in SQL and in Kysely. */
export interface Written {
  readonly sql: string
  /** An expression on a Kysely `db`, which takes the same `author` and `least`. */
  readonly kysely: string
}

/** Plain reads, inner joins, outer joins and groups in turn, each with columns and aliases of its own. */
export function written(at: number): Written {
  const [counter, filter] = [`p.counter${1 + (at % 8)}`, `p.counter${1 + (at % 3)}`]
  const kind = at % 4
  const groups = kind === 3
  const columns = [groups ? 'p.author_id' : 'p.id', `${counter} as c${at}`, ...(kind === 0 ? ['p.text'] : ['a.name'])]
  const keys = ['p.author_id', counter, 'a.name']
  const join = kind === 2 ? 'left' : 'inner'
  const list = (names: readonly string[]): string => `[${names.map((name) => `'${name}'`).join(', ')}]`
  return {
    sql: [
      `select ${columns.join(', ')}${groups ? ', count(*) as n' : ''} from posts p`,
      kind === 0 ? '' : `${join} join authors a on a.id = p.author_id`,
      `where p.author_id = @author and ${filter} >= @least`,
      groups ? `group by ${keys.join(', ')}` : 'order by p.id',
    ].join('\n'),
    kysely: [
      "db.selectFrom('posts as p')",
      kind === 0 ? '' : `.${join}Join('authors as a', 'a.id', 'p.author_id')`,
      `.select(${list(columns)})${groups ? ".select((eb) => eb.fn.countAll<number>().as('n'))" : ''}`,
      `.where('p.author_id', '=', author).where('${filter}', '>=', least)`,
      groups ? `.groupBy(${list(keys)})` : ".orderBy('p.id')",
    ].join(''),
  }
}
