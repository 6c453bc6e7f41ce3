import { type Command, type Describing, QuernError, type Runner, scan, Token } from '@quern/core/extend'
import { table, tables } from './catalogue.js'
import { typeOf } from './types.js'

type ServerError = Error & { readonly number?: number }
type Found = Readonly<Record<string, unknown>>

/** The server cannot tell the result of a temporary table, of dynamic SQL or of branches that differ. */
const UNDESCRIBABLE = { least: 11509, most: 11526 }

/** `sp_describe_undeclared_parameters`, and then `sp_describe_first_result_set`. */
export const describing: Describing = {
  table,
  tables,

  async prepare(runner, command) {
    const { suggested, counts } = await suggestTypes(runner, command)
    const declarations = command.values.map((_, at) => {
      const given = command.types?.[at] ?? 'nvarchar(4000)'
      const type = given.endsWith(' readonly') ? given : (suggested[at] ?? (counts.has(at) ? 'int' : given))
      return `${runner.dialect.parameters.placeholder(at + 1)} ${type}`
    })
    const params = { tsql: command.sql, params: declarations.join(', ') || null }
    const rows = await ask(runner, 'sp_describe_first_result_set', params).catch((error) => {
      throw refusal(error, command.sql)
    })
    return {
      parameters: command.values.map((_, at) => typeOf(suggested[at])),
      columns: rows
        .filter((row) => !row.is_hidden)
        .map((row) => ({
          name: String(row.name ?? ''),
          type: typeOf(row.system_type_name),
          nullable: row.is_nullable !== false,
        })),
    }
  },

  locate: ({ message }) => /['"]([^'"]+)['"]/.exec(message)?.[1],
}

/** The type that the server suggests for each value, and which values count rows. */
async function suggestTypes(
  runner: Runner,
  { sql: text }: Command,
): Promise<{ suggested: string[]; counts: Set<number> }> {
  const sql = scan(text, runner.dialect.lexical)
  const positions = new Map<string, number>()
  const counts = new Set<number>()
  let [tsql, copied] = ['', 0]
  for (let token = 0; token < sql.count; token++) {
    const position = sql.kind(token) === Token.Parameter ? /^@_p(\d+)$/.exec(sql.slice(token))?.[1] : undefined
    if (position === undefined) continue
    // The procedure refuses a parameter that is used twice, so each later use gets a name of its own.
    const name = positions.has(sql.slice(token)) ? `${sql.slice(token)}_${token}` : sql.slice(token)
    positions.set(name, Number(position) - 1)
    const before = sql.word(token - 1) || sql.word(token - 2)
    if (/^(top|offset|next|first)$/.test(before)) counts.add(Number(position) - 1)
    tsql += text.slice(copied, sql.start(token)) + name
    copied = sql.end(token)
  }
  const suggested: string[] = []
  if (positions.size === 0) return { suggested, counts }
  try {
    const rows = await ask(runner, 'sp_describe_undeclared_parameters', { tsql: tsql + text.slice(copied) })
    for (const { name, suggested_system_type_name: type } of rows) {
      const at = positions.get(String(name))
      if (at !== undefined && typeof type === 'string') suggested[at] ??= type
    }
  } catch (error) {
    // It gives up on much that is sound, such as `@a + @b`. A real fault shows again in the second step.
    if (!(error instanceof QuernError) || error.code !== 'DATABASE') throw error
  }
  return { suggested, counts }
}

async function ask(
  runner: Runner,
  procedure: string,
  params: Readonly<Record<string, string | null>>,
): Promise<Found[]> {
  const { parameters } = runner.dialect
  const given = Object.entries(params).filter(([, value]) => value !== null)
  const { sets } = await runner.send({
    sql: `exec ${procedure} ${given.map(([name], at) => `@${name} = ${parameters.placeholder(at + 1)}`).join(', ')}`,
    values: given.map(([name, value]) => parameters.encode(value, name)),
    types: given.map(() => 'nvarchar(max)'),
    mode: 'once',
    writes: false,
  })
  const { columns = [], rows = [] } = sets[0] ?? {}
  return rows.map((row) => Object.fromEntries(columns.map(({ name }, at) => [name, row[at]])))
}

/** The statement went as a value, so its names are hidden in the error's message. They are no secret. */
function refusal(error: unknown, sql: string): unknown {
  if (!(error instanceof QuernError) || error.code !== 'DATABASE') return error
  const cause = error.cause as ServerError & { readonly errors?: readonly ServerError[] }
  const { number = 0, message } = cause.errors?.[0] ?? cause
  const code = number >= UNDESCRIBABLE.least && number <= UNDESCRIBABLE.most ? 'UNSUPPORTED' : 'DATABASE'
  return new QuernError(code, message, { cause, sql })
}
