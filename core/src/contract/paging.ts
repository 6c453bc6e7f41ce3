import type { Fragment } from '../sql/fragment.js'
import type { ResultColumn } from './row-mapping.js'
import type { Scalar, TypedValue } from './values.js'

/** The rows to keep. At least one of `limit` and `offset` is set; both are safe integers from 0. */
export interface Paging {
  readonly limit?: number | undefined
  readonly offset?: number | undefined
  /** Whether an ORDER BY stands before the clause. */
  readonly ordered: boolean
  /** Set where the limit is much the same on every call, so that it may be written into the text. */
  readonly steady?: boolean
}

/** Paging by position and by key. */
export interface PagingSyntax {
  /**
   * Whether ORDER BY takes `NULLS FIRST` and `NULLS LAST`, as `WriteSyntax.nullsSortLast` implies. Otherwise a CASE
   * takes their place, which `false` lets Quern leave out where the database's own order agrees.
   */
  readonly nullsClause?: boolean
  /** Set where an index is used to the full only if a cursor's equal keys are written as ranges. */
  readonly seeksByRange?: boolean
  /** The clause that follows ORDER BY, with its numbers as the fragment's own parameters. */
  clause(paging: Paging): Fragment
  /**
   * The text to put around a SELECT to count its rows; by default a plain derived table. `columns` are its result's
   * names, which may repeat or be empty. Its WITH clause, if `afterWith`, stays in front of `before`.
   */
  count?(columns: readonly string[], afterWith: boolean): { readonly before: string; readonly after: string }
  /**
   * The same, to count no more rows than the parameter `@quern_most`, which either text may hold. By default the
   * SELECT gets a `clause`, inside what `count` gives.
   */
  countUpTo?(columns: readonly string[], afterWith: boolean): { readonly before: string; readonly after: string }
  /** An expression, selected beside a keyset's (quoted) column, that keeps what decoding would lose. */
  exactKey(column: string): string
  /**
   * The value for a cursor to hold, which is bound on the next call. It must compare equal to the stored one, which
   * is not NULL. Throws `UNSUPPORTED` for a type that sorts and compares differently.
   */
  captureKey(column: ResultColumn, decoded: unknown, exact: unknown): Scalar | TypedValue
}
