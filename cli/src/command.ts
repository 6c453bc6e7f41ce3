/** Somewhere to write. */
export interface Stream {
  readonly isTTY?: boolean | undefined
  write(text: string): unknown
}

/** The process that the command runs in. */
export interface Host {
  readonly cwd: string
  readonly env: Readonly<Record<string, string | undefined>>
  readonly stdout: Stream
  readonly stderr: Stream
  /** Ends `--watch`. Without it, only the end of the process does. */
  readonly signal?: AbortSignal
}

/** One flag. With no `value` it is on or off. */
export interface Flag {
  /** What the help calls its value. */
  readonly value?: string
  readonly multiple?: boolean
  readonly choices?: readonly string[]
  readonly help: string
}

/** A call's flags, from its arguments and then from package.json. */
export interface Settings {
  /** The arguments that are no flags. */
  readonly operands: readonly string[]
  text(flag: string): string | undefined
  list(flag: string): readonly string[]
  on(flag: string): boolean
}

/** 0: all is well. 1: findings or failures. 2: a wrong call, or a database that cannot be reached. */
export type ExitStatus = 0 | 1 | 2

/** One subcommand. */
export interface Command {
  readonly summary: string
  /** What the help calls its operands. Absent if it takes none. */
  readonly operands?: string
  readonly flags: Readonly<Record<string, Flag>>
  /** It loads what it needs as it runs, so that no other subcommand pays for that. */
  run(settings: Settings, host: Host): Promise<ExitStatus>
}

/** A wrong call. */
export class UsageError extends Error {}
