/** Every name that QUERN_TEST_TARGETS may hold. */
const TARGET_NAMES = ['sqlite', 'postgres', 'postgres-pool', 'postgres-pipeline', 'mysql', 'mssql', 'pglite'] as const

/** The name of one way to reach a database. */
export type TargetName = (typeof TARGET_NAMES)[number]

/** Whether QUERN_TEST_TARGETS asks for a target. Unset, it asks for all but `postgres-pipeline`; `none` is for unit tests. */
export function isSelected(name: TargetName): boolean {
  const names = (process.env.QUERN_TEST_TARGETS ?? '').split(/[\s,]+/).filter(Boolean)
  const known: readonly string[] = [...TARGET_NAMES, 'none']
  const unknown = names.find((candidate) => !known.includes(candidate))
  if (unknown !== undefined) throw new Error(`QUERN_TEST_TARGETS holds "${unknown}". Choose from ${known.join(', ')}.`)
  return names.length === 0 ? name !== 'postgres-pipeline' : names.includes(name)
}

let confined: TargetName | undefined

/** Makes the suites that this process imports from now on run on one target only. */
export function confineTo(name: TargetName): void {
  confined = name
}

/** Whether this process runs suites on a target. PGlite's all run in test/pglite, which starts it once. */
export function runsHere(name: TargetName): boolean {
  return isSelected(name) && (confined === undefined ? name !== 'pglite' : name === confined)
}
