import { type DeclaredParameter, type ProcedureCall, type Runner, scan, Token } from '@quern/core/extend'
import { lexical } from '../sql/lexical.js'
import { quote } from '../sql/quote.js'

/** A routine's parameter, or the type that a function returns. */
export interface Parameter extends DeclaredParameter {
  /** The system type's name; empty for a table. */
  readonly type: string
  /** In bytes; -1 for `max`. */
  readonly size: number
  /** The quoted name of its table type, if it takes a table. */
  readonly tableType: string | undefined
}

/** A routine as the catalogue lists it. */
export interface Routine {
  /** Quoted, with its schema. */
  readonly name: string
  readonly kind: 'procedure' | 'scalar' | 'table'
  readonly parameters: readonly Parameter[]
  readonly returns: Parameter | undefined
}

type CatalogueRow = [string, string, string | null, boolean, string | null, number, string | null, string | null]

const KINDS: Readonly<Record<string, Routine['kind']>> = {
  P: 'procedure',
  PC: 'procedure',
  FN: 'scalar',
  FS: 'scalar',
  IF: 'table',
  TF: 'table',
  FT: 'table',
}

/** The routine's name as the caller gave it, quoted. */
export function quotedName({ name }: ProcedureCall): string {
  return name.map((part) => quote(part.text)).join('.')
}

/** Looks a routine up. The catalogue does not describe synonyms, or temporary, extended or remote procedures. */
export async function findRoutine(runner: Runner, call: ProcedureCall): Promise<Routine | undefined> {
  const parts = call.name.map((part) => quote(part.text))
  if (parts.length > 3) return undefined
  const database = parts.length === 3 ? `${parts[0]}.` : ''
  const sys = `${database}sys`
  const { sets } = await runner.run(
    'select o.type, s.name, p.name, p.is_output, type_name(p.system_type_id), p.max_length, ts.name, t.name ' +
      `from ${sys}.all_objects o join ${sys}.schemas s on s.schema_id = o.schema_id ` +
      `left join ${sys}.all_parameters p on p.object_id = o.object_id ` +
      `left join ${sys}.types t on t.user_type_id = p.user_type_id and t.is_table_type = 1 ` +
      `left join ${sys}.schemas ts on ts.schema_id = t.schema_id ` +
      'where o.object_id = object_id(@name) order by p.parameter_id',
    { name: quotedName(call) },
  )
  const rows = (sets[0]?.rows ?? []) as readonly CatalogueRow[]
  const [first] = rows
  const kind = KINDS[first?.[0].trim() ?? '']
  if (first === undefined || kind === undefined) return undefined
  const listed = rows.filter((row) => row[2] !== null).map(toParameter)
  return {
    name: `${database}${quote(first[1])}.${parts.at(-1)}`,
    kind,
    parameters: listed.filter(({ name }) => name !== ''),
    returns: listed.find(({ name }) => name === ''),
  }
}

/** The parameters of a function that have a default, which only its text tells. Empty if this user may not read it. */
export async function parametersWithDefaults(runner: Runner, { name }: Routine): Promise<Set<string>> {
  const { sets } = await runner.run('select object_definition(object_id(@name))', { name })
  const sql = scan((sets[0]?.rows[0]?.[0] as string | null | undefined) ?? '', lexical)
  const names = new Set<string>()
  let current = ''
  for (let index = 0; index < sql.count && sql.word(index) !== 'returns'; index++) {
    if (sql.kind(index) === Token.Parameter) current = sql.name(index)
    else if (sql.slice(index) === '=') names.add(current)
  }
  return names
}

function toParameter([, , name, isOutput, type, size, typeSchema, typeName]: CatalogueRow): Parameter {
  return {
    name: (name as string).slice(1),
    direction: isOutput ? 'inout' : 'in',
    // The catalogue does not list defaults; the server refuses a procedure call that lacks a value it needs.
    optional: true,
    type: type ?? '',
    size,
    tableType: typeName === null ? undefined : `${quote(typeSchema as string)}.${quote(typeName)}`,
  }
}
