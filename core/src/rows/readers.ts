import { LRUCache } from 'lru-cache'
import type { Naming } from '../contract/column-type.js'
import type { Layout } from '../contract/layout.js'
import type { ResultSet } from '../contract/results.js'
import type { Mappable, ResultColumn, RowMapper, RowPlan } from '../contract/row-mapping.js'
import { generateReader, type ReaderFactory } from './generate-reader.js'
import { interpretReader, type RowReader } from './interpret-reader.js'
import { mappingOf } from './mapping-of.js'

/** A mapping compiled for one layout. */
export interface Reader {
  readonly read: RowReader
  readonly mapper: RowMapper
}

interface LayoutEntry {
  readonly columns: readonly ResultColumn[]
  readonly readers: WeakMap<object, Reader>
  plain: Reader | undefined
}

const MOST_FACTORIES = 500

/** One database's row readers. Each lives as long as both its layout and its mapping. */
export class Readers {
  readonly #naming: Naming | undefined
  readonly #entries = new WeakMap<Layout, LayoutEntry>()
  readonly #decodedLayouts = new WeakMap<readonly ResultColumn[], Layout>()
  /** By their code, so that a mapping written inline, and so new at each call, is not compiled each time. */
  readonly #factories = new LRUCache<string, ReaderFactory>({ max: MOST_FACTORIES })
  #canGenerate = true

  constructor(naming: Naming | undefined) {
    this.#naming = naming
  }

  columnsOf(layout: Layout): readonly ResultColumn[] {
    return this.#entry(layout).columns
  }

  get(layout: Layout, as: Mappable | undefined): Reader {
    const entry = this.#entry(layout)
    let reader = as === undefined ? entry.plain : entry.readers.get(as)
    if (reader === undefined) {
      const mapper = mappingOf(as).plan(entry.columns, this.#naming)
      reader = { read: this.#compile(layout, mapper.row), mapper }
      if (as === undefined) entry.plain = reader
      else entry.readers.set(as, reader)
    }
    return reader
  }

  /** Maps rows that are already decoded, by all but their last `hidden` columns. */
  map({ columns, rows }: ResultSet, as: Mappable | undefined, hidden = 0): unknown[] {
    let layout = this.#decodedLayouts.get(columns)
    if (layout === undefined) {
      layout = { columns: columns.slice(0, columns.length - hidden) }
      this.#decodedLayouts.set(columns, layout)
    }
    return readAll(this.get(layout, as), rows)
  }

  #entry(layout: Layout): LayoutEntry {
    let entry = this.#entries.get(layout)
    if (entry === undefined) {
      const columns = layout.columns.map(({ name, type, json }, index) => ({ index, name, type, json: json === true }))
      entry = { columns, readers: new WeakMap(), plain: undefined }
      this.#entries.set(layout, entry)
    }
    return entry
  }

  #compile(layout: Layout, plan: RowPlan): RowReader {
    if (!this.#canGenerate) return interpretReader(layout, plan)
    const { code, constants } = generateReader(layout, plan)
    let factory = this.#factories.get(code)
    if (factory === undefined) {
      try {
        factory = new Function('constants', code) as ReaderFactory
      } catch (error) {
        if ((error as Error).name !== 'EvalError') throw error
        this.#canGenerate = false
        return interpretReader(layout, plan)
      }
      this.#factories.set(code, factory)
    }
    return factory(constants)
  }
}

/** Maps a decoded result set as the `as` option would, with no cache. */
export function mapRows(set: ResultSet, as: Mappable | undefined, naming: Naming | undefined): unknown[] {
  const mapper = mappingOf(as).plan(set.columns, naming)
  return readAll({ read: interpretReader(set, mapper.row), mapper }, set.rows)
}

function readAll({ read, mapper }: Reader, rows: ResultSet['rows']): unknown[] {
  const mapped: unknown[] = []
  const add = mapper.fold?.(mapped) ?? ((value: unknown): unknown => mapped.push(value))
  for (const row of rows) add(read(row, 0) as never)
  return mapped
}
