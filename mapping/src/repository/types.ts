import type { CancelOptions, Page } from '@quern/core'
import type { Conditions } from '@quern/core/extend'
import type { Entity } from '../shapes/entity.js'
import type { Columns, Given, Infer, Input, Marked } from '../shapes/infer.js'

/** Every public type goes through this one, so that they agree in code that is generic in its entity. */
type ColumnsOf<E> = E extends Entity<infer C> ? C : never
type KeyName<C extends Columns> = Marked<C, 'key'>
type VersionName<C extends Columns> = Marked<C, 'version'>
type Omissible<C extends Columns> = Marked<C, 'nullable' | 'generated' | 'readOnly' | 'optional' | 'version'>
type Changeable<C extends Columns> = Exclude<keyof C, Marked<C, 'key' | 'generated' | 'readOnly' | 'version'>>
type SortKey<C extends Columns> = (keyof C & string) | `-${keyof C & string}`
type IsSeveral<K, All = K> = K extends unknown ? ([All] extends [K] ? false : true) : never

/** A key as it is given back: one value, or an object for a composite key. */
export type Key<C extends Columns> =
  IsSeveral<KeyName<C>> extends true ? { [K in KeyName<C>]: Infer<C[K]> } : Infer<C[KeyName<C>]>

/** A key as a caller gives it. `Key` is named because the compiler cannot see that it fits while `C` is generic. */
export type GivenKey<C extends Columns> =
  Key<C> | (IsSeveral<KeyName<C>> extends true ? Given<C, KeyName<C>> : Input<C[KeyName<C>]>)

/** A row to insert. */
export type NewRow<C extends Columns> = Given<C, Exclude<keyof C, Omissible<C>>, Omissible<C>>

/** A row to update: a row to insert, with its key and version. */
export type StoredRow<C extends Columns> = NewRow<C> & Given<C, KeyName<C> | VersionName<C>>

/** The properties to change, with the version if the entity has one. */
export type Changes<C extends Columns> = Given<C, VersionName<C>, Changeable<C>>

/** A key, or a row that holds one. */
export type KeyOrRow<C extends Columns> = GivenKey<C> | Given<C, KeyName<C>, Exclude<keyof C, KeyName<C>>>

/** Values that rows must have, or a `SqlBuilder`'s conditions. */
export type Where<C extends Columns> =
  { readonly [K in keyof C]?: Input<C[K]> | readonly Input<C[K]>[] | ReadonlySet<Input<C[K]>> } | Conditions

/** One property, or several. */
export type Properties<C extends Columns> = (keyof C & string) | readonly (keyof C & string)[]

/** One property to sort by, or several, with `-` for descending. */
export type Order<C extends Columns> = SortKey<C> | readonly SortKey<C>[]

/** The type of an entity's key: one value, or an object for a composite key. */
export type InferKey<E> = Key<ColumnsOf<E>>

/** The type of a row to insert. Nullable, generated, read-only, optional and version members may be left out. */
export type InferInsert<E> = NewRow<ColumnsOf<E>>

/** The type of a filter on an entity. */
export type InferFilter<E> = Where<ColumnsOf<E>>

/** The options of a repository's reads. */
export interface GetOptions extends CancelOptions {
  /** Reads from a healthy replica, if there is one and no transaction is open. */
  readonly replica?: boolean | undefined
}

/** The options of `getList`. */
export interface ListOptions<C extends Columns = Columns> extends GetOptions {
  /** It replaces the ordering of a `SqlBuilder` filter. */
  readonly orderBy?: Order<C> | undefined
  /** The most rows to give. The order then ends on the key. */
  readonly limit?: number | string | undefined
}

/** The options of `getPage`. `page` and `size` may be digit strings, as they come from a URL. */
export interface GetPageOptions<C extends Columns = Columns> extends GetOptions {
  /** From 1. */
  readonly page: number | string
  readonly size: number | string
  /** The largest `size` allowed. Default 1,000. */
  readonly maxSize?: number | undefined
  /** Counts no further than this, as in `queryPage`. */
  readonly maxTotal?: number | undefined
  /** It replaces the ordering of a `SqlBuilder` filter. The order always ends on the key. */
  readonly orderBy?: Order<C> | undefined
}

/** The options of `insert`. */
export interface InsertRowOptions<Returning extends boolean = boolean> extends CancelOptions {
  /** Gives the whole stored row in place of its key. */
  readonly returning?: Returning | undefined
}

/** The options of `bulkInsert`. */
export interface BulkOptions extends CancelOptions {
  /** Called, and awaited, after each batch with the count so far. Nothing is committed until the end. */
  readonly onProgress?: ((count: number) => unknown) | undefined
}

/** The options of `upsert`. */
export interface UpsertOptions<C extends Columns = Columns> extends CancelOptions {
  /** The properties of a unique key that finds the stored row. By default the entity's key. */
  readonly on?: Properties<C> | undefined
}

/** The options of `sync`. */
export interface SyncOptions<C extends Columns = Columns> extends CancelOptions {
  /** The properties that pair a given row with a stored one. By default the entity's key. */
  readonly on?: Properties<C> | undefined
  /** The stored rows to replace. For the whole table, `new SqlBuilder().allRows()`. */
  readonly within: Where<C>
}

/** What `sync` did. A row that was already right is not counted. */
export interface SyncResult {
  inserted: number
  updated: number
  deleted: number
}

/** Reads and writes one entity's table. Calls join the ambient transaction. A method rejects; it never throws. */
export interface Repository<E extends Entity = Entity> extends Methods<ColumnsOf<E>, Infer<E>> {}

/** A repository's methods, for columns `C` and rows `T`. */
export interface Methods<C extends Columns, T> {
  /** The row with this key, or `null`. */
  get(key: GivenKey<C>, options?: GetOptions): Promise<T | null>
  /**
   * The rows that match. In a filter `null` is IS NULL, an array is IN, and `undefined` is an error.
   *
   * @example
   * await tracks.getList({ genreId: [1, 3], composer: null }, { orderBy: ['-price'], limit: 10 })
   */
  getList(filter?: Where<C>, options?: ListOptions<C>): Promise<T[]>
  /** One page of the rows that match, with their total. */
  getPage(filter: Where<C> | undefined, options: GetPageOptions<C>): Promise<Page<T>>
  /** How many rows match. */
  count(filter?: Where<C>, options?: GetOptions): Promise<number>
  /** Inserts a row and gives its key. */
  insert(row: NewRow<C>, options?: InsertRowOptions<false>): Promise<Key<C>>
  /** Inserts a row and gives it back as it was stored. */
  insert(row: NewRow<C>, options: InsertRowOptions & { readonly returning: true }): Promise<T>
  /** Inserts a row and gives its key, or with `returning` the stored row. */
  insert(row: NewRow<C>, options?: InsertRowOptions): Promise<Key<C> | T>
  /** Inserts rows, all or nothing, and gives their keys in the same order. */
  insertMany(rows: Iterable<NewRow<C>>, options?: CancelOptions): Promise<Key<C>[]>
  /** Inserts any number of rows, all or nothing, in constant memory and by the fastest route. Gives the count. */
  bulkInsert(rows: Iterable<NewRow<C>> | AsyncIterable<NewRow<C>>, options?: BulkOptions): Promise<number>
  /** Writes a row and gives the rows matched. Its version is checked (`STALE_VERSION`), raised and written back. */
  update(row: StoredRow<C>, options?: CancelOptions): Promise<number>
  /** Writes some properties and gives the rows matched. The version, if there is one, goes in `changes`. */
  update(key: GivenKey<C>, changes: Changes<C>, options?: CancelOptions): Promise<number>
  /** Inserts a row or updates the stored one, in one atomic step, and gives its key. */
  upsert(row: NewRow<C>, options?: UpsertOptions<C>): Promise<Key<C>>
  /** Makes the rows that match `within` equal `rows`, all or nothing. */
  sync(rows: Iterable<NewRow<C>>, options: SyncOptions<C>): Promise<SyncResult>
  /** Deletes a row and gives the rows deleted. A row that carries its version must be current (`STALE_VERSION`). */
  delete(keyOrRow: KeyOrRow<C>, options?: CancelOptions): Promise<number>
  /** Deletes the rows that match, and gives their count. An empty filter is an error. */
  deleteList(filter: Where<C>, options?: CancelOptions): Promise<number>
}
