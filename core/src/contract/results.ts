import type { ResultColumn } from './row-mapping.js'

/** Rows by position, decoded, with JSON still as text. */
export interface ResultSet {
  readonly columns: readonly ResultColumn[]
  readonly rows: readonly (readonly unknown[])[]
}

/** All that a statement gave back. */
export interface RunResult {
  readonly sets: readonly ResultSet[]
  /** Rows matched by writes. */
  readonly matched: number
  /** What the driver left in `ResultSink.extra`. */
  readonly extra: unknown
}
