import { type Layout, type LayoutColumn, type RowFormat, readText, unreadable } from '@quern/core/extend'
import { BINARY_DECODERS, type ByteDecoder, int4 } from './binary-decoders.js'
import type { Field, TypeLookup } from './columns.js'
import { isJson, type TextDecoder, textDecoder } from './decoders.js'

/** How to read rows with these fields: as arrays of text or, with `asBytes`, straight from DataRow messages. */
export function layoutOf(fields: readonly Field[], lookup: TypeLookup, asBytes: boolean): Layout {
  const columns = fields.map(({ name, oid, modifier }): LayoutColumn => {
    const type = lookup(oid)?.name ?? ''
    return { name, type, json: isJson(type), decode: textDecoder(oid, modifier, lookup) }
  })
  return asBytes ? { columns, format: dataRows(fields, columns) } : { columns }
}

/** A row's offset is that of its first value's length. Each value is a length, -1 for NULL, and then its bytes. */
function dataRows(fields: readonly Field[], columns: readonly LayoutColumn[]): RowFormat {
  const readers = fields.map(({ name, oid, binary }, index) => ({
    name,
    bytes: binary ? (BINARY_DECODERS.get(oid) ?? retyped) : undefined,
    text: columns[index]?.decode as TextDecoder | undefined,
  }))
  return {
    generate(used, constant): string {
      const steps = readers.slice(0, used.lastIndexOf(true) + 1).map(({ name, bytes, text }, index) => {
        const length = 'size = row[at] << 24 | row[at + 1] << 16 | row[at + 2] << 8 | row[at + 3]; at += 4;'
        if (!used[index]) return `${length} if (size > 0) at += size;`
        const column = JSON.stringify(name)
        let value = `${constant(readText)}(row, at, at += size)`
        if (bytes !== undefined) value = `${constant(bytes)}(row, at, at += size, ${column})`
        else if (text !== undefined) value = `${constant(text)}(${value}, ${column})`
        return `${length} const v${index} = size < 0 ? null : ${value};`
      })
      return `let at = offset, size = 0;\n${steps.join('\n')}`
    },
    read(row: Buffer, offset, used): unknown[] {
      let end = offset
      return readers.map(({ name, bytes, text }, index) => {
        const size = int4(row, end)
        const start = end + 4
        end = start + Math.max(size, 0)
        if (size < 0 || !used[index]) return null
        if (bytes !== undefined) return bytes(row, start, end, name)
        return text === undefined ? readText(row, start, end) : text(readText(row, start, end), name)
      })
    },
  }
}

/** Only a pooler can change a prepared statement's columns without an error. */
const retyped: ByteDecoder = (_row, _start, _end, column) => {
  throw unreadable(column, 'its type has just changed; run the statement again')
}
