import {
  type DeclaredParameter,
  type NamePart,
  type ProcedureCall,
  qualifiedName,
  type Runner,
  unknownRoutine,
} from '@quern/core/extend'
import { storedName } from '../sql/quote.js'

/** A routine's parameter. One with no name is called `$1`, `$2`… as in the routine's body. */
export interface Parameter extends DeclaredParameter {
  readonly named: boolean
  readonly variadic: boolean
  readonly hasDefault: boolean
  /** Its type as a cast spells it, with no length, so that a cast to it cuts nothing. */
  readonly type: string
  /** The catalogue's name for its type, or for the type under its domain: `int4`, `_text`. */
  readonly base: string
  /** `pg_type.typcategory`: `A` for arrays, `N` for numbers, `P` for pseudo-types… */
  readonly category: string
  /** For an array of a composite type, that type's attributes. */
  readonly attributes: readonly string[] | null
}

/** One overload of a routine, as the catalogue has it now. */
export interface Routine {
  readonly oid: string
  /** Whether no other routine answers to the name that it was called by. */
  readonly alone: boolean
  readonly schema: string
  readonly name: string
  readonly kind: 'procedure' | 'function'
  /** The catalogue's name for what a function returns. */
  readonly returns: string
  readonly returnsSet: boolean
  /** Whether a function returns rows of a named composite type. */
  readonly returnsRow: boolean
  readonly parameters: readonly Parameter[]
}

type ListedParameter = Pick<Parameter, 'type' | 'base' | 'category' | 'attributes'> & { name: string; mode: string }
type Listed = Omit<Routine, 'parameters'> & { defaults: number; parameters: ListedParameter[] | null }

const LOOKUP = `
select json_build_object(
  'oid', p.oid, 'alone', count(*) over () = 1, 'schema', n.nspname, 'name', p.proname, 'kind', case p.prokind when 'p' then 'procedure' else 'function' end,
  'returns', r.typname, 'returnsSet', p.proretset, 'returnsRow', r.typtype = 'c', 'defaults', p.pronargdefaults,
  'parameters', (
    select json_agg(json_build_object(
      'name', coalesce(p.proargnames[a.position], ''), 'mode', coalesce(p.proargmodes[a.position], 'i'),
      'type', format_type(t.oid, -1), 'base', b.typname, 'category', b.typcategory,
      'attributes', (
        select json_agg(f.attname order by f.attnum)
        from pg_catalog.pg_type e join pg_catalog.pg_attribute f on f.attrelid = e.typrelid
        where e.oid = b.typelem and f.attnum > 0 and not f.attisdropped)
    ) order by a.position)
    from unnest(coalesce(p.proallargtypes, cast(p.proargtypes as oid[]))) with ordinality as a(type, position)
    join pg_catalog.pg_type t on t.oid = a.type
    join pg_catalog.pg_type b on b.oid = coalesce(nullif(t.typbasetype, 0), t.oid)))
from pg_catalog.pg_proc p
join pg_catalog.pg_namespace n on n.oid = p.pronamespace
join pg_catalog.pg_type r on r.oid = p.prorettype
where p.proname in ($1, $2) and p.prokind in ('f', 'p') and case $3::text
  when '' then pg_function_is_visible(p.oid)
  when 'pg_temp' then n.oid = pg_my_temp_schema()
  else n.nspname in ($3::text, $4::text) end
order by p.oid`

const DIRECTIONS: Readonly<Record<string, Parameter['direction']>> = { i: 'in', v: 'in', o: 'out', b: 'inout' }

/** The overloads of a routine. */
export async function findRoutines(runner: Runner, call: ProcedureCall): Promise<Routine[]> {
  const parts = qualifiedName(call.name, 'schema')
  const name = spellings(parts[0])
  const schema = spellings(parts[1])
  const { sets } = await runner.send({ sql: LOOKUP, values: [...name, ...schema], mode: 'cached', writes: false })
  const listed = (sets[0]?.rows ?? []).map(([json]) => JSON.parse(json as string) as Listed)
  const ofKind = listed.filter((routine) => routine.kind === call.kind)
  if (ofKind.length === 0) throw unknownRoutine(call, listed.length > 0)
  return prefer(prefer(ofKind, 'schema', schema[0]), 'name', name[0]).map(toRoutine)
}

/** A bare name means its lower-case form, as in SQL; failing that, what was written. */
function spellings(part: NamePart | undefined): [string, string] {
  return part === undefined ? ['', ''] : [storedName(part), part.text]
}

function prefer(routines: Listed[], member: 'schema' | 'name', spelling: string): Listed[] {
  const preferred = routines.filter((routine) => routine[member] === spelling)
  return preferred.length > 0 ? preferred : routines
}

function toRoutine({ defaults, parameters, ...routine }: Listed): Routine {
  // The outputs of a function that returns a set are its result's columns, not arguments.
  const listed = (parameters ?? []).filter(({ mode }) => mode !== 't' && !(mode === 'o' && routine.returnsSet))
  const inputs = listed.filter(({ mode }) => mode !== 'o')
  const withDefault = new Set(inputs.slice(inputs.length - defaults))
  return {
    ...routine,
    parameters: listed.map((parameter, index) => ({
      ...parameter,
      name: parameter.name || `$${index + 1}`,
      named: parameter.name !== '',
      direction: DIRECTIONS[parameter.mode] ?? 'in',
      variadic: parameter.mode === 'v',
      hasDefault: withDefault.has(parameter),
      // The caller of a routine that opens a cursor need not name it.
      optional: withDefault.has(parameter) || (parameter.mode === 'b' && parameter.base === 'refcursor'),
    })),
  }
}
