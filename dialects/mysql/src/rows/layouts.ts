import type { Layout, RowFormat } from '@quern/core/extend'
import { LRUCache } from 'lru-cache'
import { afterString, afterVarint, varint } from './bytes.js'
import { readField } from './columns.js'
import { binaryCell, type Cell, textCell } from './decoders.js'

const MOST_LAYOUTS = 1000
/** What a plain statement's row has for a NULL. */
export const TEXT_NULL = 0xfb

/** A result's column definitions as they came, and how to read its rows. */
export interface Description {
  readonly definitions: readonly Buffer[]
  readonly layout: Layout
}

interface NamedCell extends Cell {
  readonly name: string
}

/** One database's result layouts, shared by its connections. */
export class Layouts {
  readonly #known = new LRUCache<string, Layout>({ max: MOST_LAYOUTS })
  readonly #encodings: readonly (string | undefined)[]

  /** `encodings` are the driver's, by character set number. */
  constructor(encodings: readonly (string | undefined)[]) {
    this.#encodings = encodings
  }

  /** Whether a character set is all of UTF-8. One too new for the driver's list is. */
  isUtf8(charset: number): boolean {
    return (this.#encodings[charset] ?? 'utf8') === 'utf8'
  }

  describe(definitions: readonly Buffer[], prepared: boolean, windowed: boolean): Description {
    let key = `${prepared} ${windowed}`
    // Less the catalogue and the database, so that one layout serves every tenant.
    for (const definition of definitions) {
      const name = definition.toString('latin1', afterString(definition, afterString(definition, 0)))
      key += ` ${name.length} ${name}`
    }
    let layout = this.#known.get(key)
    if (layout === undefined) {
      const fields = definitions.map((definition) => readField(definition, windowed))
      const cellOf = prepared ? binaryCell : textCell
      const cells = fields.map((field) => ({ ...cellOf(field, this.isUtf8(field.charset)), name: field.name }))
      const columns = fields.map(({ name, type }) => ({ name, type, json: type === 'json' }))
      layout = { columns, format: rowsOf(cells, prepared) }
      this.#known.set(key, layout)
    }
    return { definitions, layout }
  }
}

/**
 * A prepared statement's row is a zero, a bit for each NULL from the third bit on, and the other values. A plain
 * statement's is its values, with a marker for each NULL.
 */
function rowsOf(cells: readonly NamedCell[], prepared: boolean): RowFormat {
  const head = prepared ? 1 + ((cells.length + 9) >> 3) : 0
  const nullBit = (index: number): [byte: number, mask: number] => [1 + ((index + 2) >> 3), 1 << ((index + 2) & 7)]
  return {
    generate(used, constant): string {
      const length = `size = row[at++]; if (size > 250) { size = ${constant(varint)}(row, --at); at = ${constant(afterVarint)}(row, at); }`
      const steps = cells.slice(0, used.lastIndexOf(true) + 1).map(({ name, size, decode }, index) => {
        const [byte, mask] = nullBit(index)
        const present = prepared
          ? `if ((row[offset + ${byte}] & ${mask}) === 0)`
          : `if (row[at] === ${TEXT_NULL}) at++; else`
        const end = `at += ${size || 'size'}`
        const value = `${constant(decode)}(row, at, ${end}, ${JSON.stringify(name)})`
        return `let v${index} = null; ${present} { ${size ? '' : length} ${used[index] ? `v${index} = ${value}` : end}; }`
      })
      return `let at = offset + ${head}, size = 0;\n${steps.join('\n')}`
    },
    read(row: Buffer, offset, used): unknown[] {
      let end = offset + head
      return cells.map(({ name, size, decode }, index) => {
        const [byte, mask] = nullBit(index)
        if (prepared ? ((row[offset + byte] as number) & mask) !== 0 : row[end] === TEXT_NULL) {
          if (!prepared) end++
          return null
        }
        const start = size ? end : afterVarint(row, end)
        end = start + (size || (varint(row, end) as number))
        return used[index] ? decode(row, start, end, name) : null
      })
    },
  }
}
