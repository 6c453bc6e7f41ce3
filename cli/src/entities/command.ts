import { OUTPUT_FLAGS, outOf, writeModule } from '../code/output.js'
import { type Command, UsageError } from '../command.js'
import { globMatcher } from '../glob-matcher.js'
import { namingOf, SCHEMA_FLAGS, type Target, withTargets } from '../targets.js'
import { moduleLines } from './module.js'
import { readTables } from './read-tables.js'

/** `quern entities`. */
export const entitiesCommand: Command = {
  summary: 'Write an entity for each table of the first database, and a shape for each view',
  flags: {
    ...OUTPUT_FLAGS,
    schema: { value: 'NAME', help: "The schema to read. By default the connection's own" },
    tables: { value: 'GLOB', multiple: true, help: "Only the tables that match, such as 'invoice*'" },
    ...SCHEMA_FLAGS,
  },
  async run(settings, host) {
    outOf(settings)
    const schema = settings.text('schema')
    const patterns = settings.list('tables')
    const matchers = patterns.map(globMatcher)
    const wanted = (name: string): boolean =>
      matchers.length === 0 ? name !== 'quern_migration' : matchers.some((matches) => matches(name))
    const skipped = (name: string, why: string): unknown =>
      host.stderr.write(`warning: ${JSON.stringify(name)} is left out: ${why}\n`)
    const tables = await withTargets(
      settings,
      host,
      ([first]) => readTables((first as Target).db, schema, wanted, skipped),
      1,
    )
    const unmatched = patterns.find((_, at) => !tables.some(({ name }) => matchers[at]?.(name)))
    if (unmatched !== undefined) throw new UsageError(`No table or view matches ${JSON.stringify(unmatched)}.`)
    if (tables.length === 0) throw new UsageError(`There is no table or view in ${schema ?? 'the database'}.`)
    return writeModule('entities', moduleLines(tables, schema, namingOf(settings)), settings, host)
  },
}
