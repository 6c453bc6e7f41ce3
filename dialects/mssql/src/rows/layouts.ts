import type { Layout } from '@quern/core/extend'
import { LRUCache } from 'lru-cache'
import type { Metadata } from './columns.js'
import { columnOf, JSON_COLUMN, XML_COLUMN } from './decoders.js'

const MOST_LAYOUTS = 1000

/** A result's columns. */
export interface ResultLayout extends Layout {
  /** Whether its rows are the pieces of one text. */
  readonly inPieces: boolean
}

/** One layout for each column list, so that core finds its row readers again. */
export class Layouts {
  readonly #known = new LRUCache<string, ResultLayout>({ max: MOST_LAYOUTS })

  get(columns: readonly Metadata[]): ResultLayout {
    let key = ''
    for (const { colName, type, dataLength, scale, udtInfo } of columns) {
      key += `${colName.length} ${colName}${udtInfo?.typeName ?? type.name} ${dataLength} ${scale};`
    }
    let layout = this.#known.get(key)
    if (layout === undefined) {
      const only = columns.length === 1 ? columns[0]?.colName : undefined
      layout = { columns: columns.map(columnOf), inPieces: only === JSON_COLUMN || only === XML_COLUMN }
      this.#known.set(key, layout)
    }
    return layout
  }
}
