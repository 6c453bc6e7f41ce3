import {
  type DeclaredParameter,
  type ProcedureCall,
  qualifiedName,
  type Runner,
  unknownRoutine,
} from '@quern/core/extend'

/** A routine's parameter. */
export interface Parameter extends DeclaredParameter {
  /** As declared, in lower case: `decimal(10,2)`. */
  readonly type: string
}

/** A routine, as the catalogue has it now. */
export interface Routine {
  readonly schema: string
  readonly name: string
  readonly parameters: readonly Parameter[]
}

type CatalogueRow = readonly [kind: string, schema: string, position: number, name: string, mode: string, type: string]

// Each table is asked by name, not joined, so that the server opens this routine alone. The first part finds a
// procedure that has no parameters. Some servers give these columns as bytes unless they are cast.
const LOOKUP = `
select cast(routine_type as char), cast(routine_schema as char), 0, '', '', ''
from information_schema.routines
where routine_schema = coalesce(@schema, database()) and routine_name = @name
union all
select cast(routine_type as char), '', ordinal_position, cast(parameter_name as char), cast(parameter_mode as char),
  cast(dtd_identifier as char)
from information_schema.parameters
where specific_schema = coalesce(@schema, database()) and specific_name = @name and ordinal_position > 0
order by 3`

const PARAMETERS = `from information_schema.parameters
  where specific_schema = coalesce(?, database()) and specific_name = ? and routine_type = ? and ordinal_position > 0`

/** Looks a routine up. */
export async function findRoutine(runner: Runner, call: ProcedureCall): Promise<Routine> {
  const [{ text: name }, schema] = qualifiedName(call.name, 'database')
  const { sets } = await runner.run(LOOKUP, { schema: schema?.text ?? null, name })
  const rows = (sets[0]?.rows ?? []) as readonly CatalogueRow[]
  const [routine, ...parameters] = rows.filter(([kind]) => kind.toLowerCase() === call.kind)
  if (routine === undefined) throw unknownRoutine(call, rows.length > 0)
  return {
    schema: routine[1],
    name,
    parameters: parameters.map(([, , , name, mode, type]) => ({
      name,
      direction: mode.toLowerCase() as Parameter['direction'],
      optional: false,
      type: type.toLowerCase(),
    })),
  }
}

/** The condition that a routine still has these parameters. Arguments go by position, so it is tested before a call. */
export function sameRoutine(
  call: ProcedureCall,
  { schema, name, parameters }: Routine,
): { sql: string; values: unknown[] } {
  const where = [call.name.length > 1 ? schema : null, name, call.kind.toUpperCase()]
  const signature = parameters.map((parameter) => `${parameter.name} ${parameter.direction} ${parameter.type}`).join()
  const same =
    parameters.length === 0
      ? `not exists (select 1 ${PARAMETERS}) and exists (select 1 from information_schema.routines
          where routine_schema = coalesce(?, database()) and routine_name = ? and routine_type = ?)`
      : `binary (select convert(group_concat(concat_ws(' ', parameter_name, lower(parameter_mode), lower(dtd_identifier))
          order by ordinal_position) using utf8mb4) ${PARAMETERS}) = ?`
  const values = [...where, ...(parameters.length === 0 ? where : [signature])]
  // A function is called with the schema in which it was found.
  if (call.kind !== 'function' || call.name.length > 1) return { sql: same, values }
  return { sql: `${same} and binary convert(database() using utf8mb4) = ?`, values: [...values, schema] }
}
