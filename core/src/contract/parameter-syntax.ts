import type { ScannedSql } from '../sql/scanned-sql.js'
import type { BoundValue, Scalar, TableValue, TypedValue } from './values.js'

/**
 * What a parameter's place in the text says that it is for.
 *
 * | Role | Example |
 * | --- | --- |
 * | `assigned` | `values (@x)` of an INSERT, `set a = @x` |
 * | `equated` | `a = @x`, `a <> @x`, `a in (@x, @y)` |
 * | `compared` | `a < @x`, `a between @x and @y` |
 * | `tested` | `@x is null` |
 * | `selected` | `select @x as a` |
 * | `argument` | `f(a, @x)` |
 * | `cast` | `cast(@x as date)`, `@x::date` |
 * | `paging` | `limit @x` |
 */
export type ParameterRole =
  'assigned' | 'equated' | 'compared' | 'tested' | 'selected' | 'argument' | 'cast' | 'paging' | 'other'

/** Where a parameter stands in a statement. */
export interface ParameterSite {
  readonly sql: ScannedSql
  /** The parameter's token. */
  readonly index: number
  readonly role: ParameterRole
  /** The word before the innermost bracket around it, in lower case: for an argument, the function's name. */
  readonly owner: string
}

/** Adds values to the statement being written. Call it in the order of the text. */
export interface Binder {
  /** Binds a value and gives its placeholder, in the form that `ParameterSyntax.form` picks with no site. */
  bind(value: BoundValue): string
  /** Keeps this statement out of the prepared-statement cache. */
  unprepared(): void
}

/** One value of a list. */
export type ListItem = Scalar | TypedValue

/** `[NOT] IN @list`. */
export interface ValueList {
  /** The parameter, as `@name`, for messages. */
  readonly label: string
  readonly negated: boolean
  /** May be empty, and may hold NULLs. Unless `packed`, padded with its last value to one of a few lengths. */
  readonly items: readonly ListItem[]
  /** Whether the items must travel as one value, because there is no room for a placeholder each. */
  readonly packed: boolean
}

/** `(a, b) [NOT] IN @pairs`. */
export interface TupleList extends Omit<ValueList, 'items'> {
  /** Each gives one column's SQL, and binds again any parameter inside it: call it where its text goes. */
  readonly columns: readonly (() => string)[]
  /** Never empty, and padded like a `ValueList`. */
  readonly items: readonly (readonly ListItem[])[]
}

/** How values reach the database. */
export interface ParameterSyntax {
  /** The placeholder at a position, from 1. */
  placeholder(position: number): string
  /** Whether a placeholder may be written twice for one value. */
  readonly numbered: boolean
  /** The most values that one statement may bind. */
  readonly max: number
  /** The most values that one list binds singly; a longer one is packed. */
  readonly maxListed: number
  /** Whether a bare array is a value outside an IN list. */
  readonly arrayValues?: boolean
  /** What `{=name}` writes for false and true. */
  readonly booleans: readonly [string, string]
  /** The value as the driver takes it. Throws `INVALID_PARAMETER`, naming `label`, if the database cannot hold it. */
  encode(value: BoundValue, label: string): unknown
  /** For a driver that is told each value's type: it fills `Command.types`. */
  typeOf?(value: BoundValue): string
  /**
   * Picks the SQL around a placeholder, with `?` for the placeholder itself: `'?'`, `'cast(? as date)'`. The outer
   * call is made once for a site, the inner one for every value.
   */
  form?(site: ParameterSite | undefined): (value: BoundValue) => string
  /**
   * Every form in which a value may be stored, where there are several that the database does not hold equal. A test
   * for equality with the value then looks for each.
   */
  storedAs?(value: ListItem): readonly ListItem[] | undefined
  /** The text that replaces `[NOT] IN @list`. An empty list gives false, or true if negated, even for NULL. */
  list(list: ValueList, binder: Binder): string
  /** The text that replaces `(a, b) [NOT] IN @pairs`. */
  tuples(list: TupleList, binder: Binder): string
  /** The text that stands for a table in FROM, JOIN or USING. An alias follows it. */
  table(table: TableValue, binder: Binder): string
  /** The text that stands for a table as a routine's argument. Absent where the database takes none. */
  tableArgument?(table: TableValue, binder: Binder): string
}
