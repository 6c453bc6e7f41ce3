import type { ErrorCode } from '../errors/quern-error.js'
import type { Layout } from './layout.js'
import type { Tenancy } from './tenancy.js'
import type { CanonicalValue, TableColumn } from './values.js'

/** One statement, ready to send. */
export interface Command {
  readonly sql: string
  /** From `ParameterSyntax.encode`. */
  readonly values: readonly unknown[]
  /** From `ParameterSyntax.typeOf`, where the dialect has it. */
  readonly types?: readonly string[] | undefined
  /**
   * - `cached`: worth keeping prepared.
   * - `once`: bind its values, but keep nothing.
   * - `plain`: transaction control or a script's statement. It has no values; send it as it is.
   */
  readonly mode: 'cached' | 'once' | 'plain'
  /** Whether it may change anything. */
  readonly writes: boolean
  /**
   * Set on the statements that open a transaction, where the driver may hold them back and send them ahead of the
   * next command. `inTransaction` is then true at once. If they fail, nothing of that command may stay, and the
   * connection ends.
   */
  readonly deferrable?: boolean | undefined
  /** From `ScriptStatement.data`. */
  readonly data?: string | undefined
}

/** Takes a statement's results as they arrive. Its methods never throw. */
export interface ResultSink {
  /** Starts a result set, even an empty one. Reuse one `Layout` for one column list: readers are cached on it. */
  begin(layout: Layout): void
  /** Adds a row: an array of raw values, or whatever the layout's `format` reads, with its offset. */
  add(row: unknown, offset?: number): void
  /** How many rows the caller wants at most. A driver may stop a read there, and may ignore it. */
  readonly wanted: number
  /** Rows matched by writes: the driver adds to it. */
  matched: number
  /** For the dialect's own use, such as a generated key or output values. It comes back as `RunResult.extra`. */
  extra: unknown
}

/** A running statement whose rows are fetched on demand. */
export interface Cursor {
  /** Gives about `count` more rows to the sink, and says whether more may follow. After a failure it is closed. */
  read(count: number): boolean | Promise<boolean>
  /** Stops early. Once it settles the connection is free, or no longer `alive`. */
  close(): void | Promise<void>
}

/** A batch of rows for one table. */
export interface BulkLoad {
  /** Quoted, with its schema. */
  readonly table: string
  readonly columns: readonly TableColumn[]
  readonly rows: readonly (readonly CanonicalValue[])[]
  /** Whether earlier rows of the same job went by `load`, so that the table is known to take it. */
  readonly continued: boolean
}

/**
 * Keeps one caller's session settings from reaching the next. The essentials are those that values depend on, such
 * as the zone and the encoding. Where a method rejects, core cuts the connection.
 */
export interface SessionGuard {
  /** Whether an essential may have changed. Core then calls `restore` before another caller gets the connection. */
  readonly drifted: boolean
  /** Whether a pooler stands in between, so that each transaction may meet another of the server's sessions. */
  readonly pooled?: boolean
  /** Takes the essentials as they are now, after `onConnect`, for the ones to restore. */
  adopt(): void | Promise<void>
  /** Gives `'reset'` if it has made the connection as new, so that `onConnect` must run again. */
  restore(): void | Promise<void> | Promise<'reset' | undefined>
  /** Notes every setting that these statements could change, and gives what puts them back. */
  save(statements: readonly string[]): Promise<() => void | Promise<void>>
}

/**
 * One connection. Core gives it one thing to do at a time, but see `Driver.pipelines`.
 * A method fails with the driver's own error or a `QuernError`, and settles only when the connection is ready for
 * the next call or no longer `alive`.
 */
export interface Connection {
  /** False once it has been lost or destroyed. */
  readonly alive: boolean
  /** Whether the server has a transaction open on it. Right after a failed statement too. */
  readonly inTransaction: boolean
  readonly serverVersion: string
  /** True for a borrowed connection that this driver has handed out before, so that `onConnect` is skipped. */
  readonly reused?: boolean
  /** True where BEGIN can wait for a lock, and `cancel` ends that wait with nothing begun. */
  readonly cancelsBegin?: boolean
  /** Absent where a statement cannot change what Quern relies on. */
  readonly session?: SessionGuard
  /** Runs a statement. A synchronous driver returns nothing. */
  run(command: Command, sink: ResultSink): void | Promise<void>
  /** Runs statements in order, in as few round trips as it can, up to the first that fails. */
  runAll?(commands: readonly Command[], sink: ResultSink): void | Promise<void>
  /** Starts a statement for `stream`. With no such method the rows are buffered. */
  openCursor?(command: Command, sink: ResultSink): Cursor
  /**
   * Loads rows with constraints and triggers in force, inside the open transaction, and gives the count. Gives
   * `undefined`, with nothing written, for a table that takes only INSERT.
   */
  load?(load: BulkLoad): number | undefined | Promise<number | undefined>
  /**
   * This connection for one use by a tenant: whatever is sent through the result runs as that tenant, or not at all.
   * Where it leaves anything that another could see, `session` has drifted. Does no I/O.
   */
  forTenant?(tenancy: Tenancy): Connection
  /** Asks the server to stop the running statement. Once it settles, the request can no longer hit a later one. */
  cancel?(): Promise<void>
  /** Ends it in good order, or gives a borrowed one back. Never rejects. */
  close(): void | Promise<void>
  /** Cuts it at once; whatever is running on it fails. */
  destroy(): void
}

/** A driver's error in Quern's terms. */
export interface Failure {
  readonly code: ErrorCode
  /** By default the error's own. It should hold no stored or bound value. */
  readonly message?: string | undefined
  readonly constraint?: string | undefined
}

/** How to ask a server whether it is there, and takes writes. */
export interface Probe {
  /** Gives a row only where the server is read-only. */
  readonly sql: string
  /** Whether the target asks for a server that takes writes. */
  readonly needsWriter: boolean
  /** Whether one of the driver's errors may mean that the server has turned read-only. */
  refusesWrites(error: unknown): boolean
}

/** Opens connections for one `Database`. Core pools them. */
export interface Driver {
  /** The most connections that can be open at once, where the database sets that. */
  readonly maxConnections?: number | undefined
  /** Whether an idle connection must stay open, because the data lives in it. */
  readonly keepOpen?: boolean
  /** Whether connections come from the caller's own pool, to which each goes back after every use. */
  readonly borrowed?: boolean
  /** With this, a connection is checked after lying idle, and after another has failed. */
  readonly probe?: Probe
  /**
   * Whether `run` may be given this command while a connection, outside a transaction, is still running others like
   * it. Each must then succeed or fail on its own. Asked only under `DriverSettings.pipeline`.
   */
  pipelines?(command: Command): boolean
  /** Loads the driver if need be, and connects. */
  open(): Promise<Connection>
  /** Explains an error that came from `open` or a connection. A lost connection is `CONNECTION`. */
  explain(error: unknown): Failure
  /** Called once, after the last connection has closed. */
  close?(): void | Promise<void>
}
