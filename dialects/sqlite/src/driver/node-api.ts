/** The parts of `node:sqlite` that are used. The declarations of the oldest supported Node have none. */
export interface NodeSqlite {
  readonly DatabaseSync: new (filename: string, options: { readOnly: boolean; timeout: number }) => NodeDatabase
  readonly StatementSync: { readonly prototype: Partial<NodeStatement> }
}

/** A `DatabaseSync`. */
export interface NodeDatabase {
  readonly isOpen: boolean
  readonly isTransaction: boolean
  prepare(sql: string): NodeStatement
  exec(sql: string): void
  function(name: string, options: object, body: (value: unknown) => unknown): void
  enableDefensive?(on: boolean): void
  close(): void
}

/** A `StatementSync`. */
export interface NodeStatement {
  readonly sourceSQL: string
  columns(): { readonly name: string; readonly type: string | null }[]
  setReturnArrays(on: boolean): void
  setReadBigInts(on: boolean): void
  run(...values: unknown[]): { readonly changes: number | bigint }
  get(...values: unknown[]): unknown[] | undefined
  all(...values: unknown[]): unknown[][]
  iterate(...values: unknown[]): IterableIterator<unknown[]>
}

/** `node:sqlite`, where it has all of the above: from Node 22.16. Asked for in a way that bundlers leave alone. */
export function nodeSqlite(): NodeSqlite | undefined {
  const found = process.getBuiltinModule?.('node:sqlite') as NodeSqlite | undefined
  return found?.StatementSync?.prototype.setReturnArrays === undefined ? undefined : found
}
