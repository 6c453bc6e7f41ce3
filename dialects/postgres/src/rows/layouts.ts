import { copyBytes, type Layout } from '@quern/core/extend'
import { LRUCache } from 'lru-cache'
import { BINARY_DECODERS, int4 } from './binary-decoders.js'
import { COMMON_TYPES, type Field, type TypeFacts } from './columns.js'
import { layoutOf } from './format.js'

const MOST_DESCRIPTIONS = 1000
const MOST_TYPES = 5000

/** A result's columns, as a RowDescription message gives them. */
export interface Description {
  readonly fields: readonly Field[]
  /** The first message that gave it, where rows are read as bytes. */
  readonly bytes: Buffer | undefined
  /** The end of a Bind message that asks for each column in its best format. */
  readonly formats: Buffer | undefined
  /** Whether its own columns are in those formats, so that it describes the rows of such a Bind too. */
  readonly inBestFormats: boolean
  /** Set once every type is known. */
  layout: Layout | undefined
}

/** A column as `pg` parses it. */
export interface ParsedField {
  readonly name: string
  readonly dataTypeID: number
  readonly dataTypeModifier: number
}

/** Finds the types that `$1` lists, and those that they are built on. */
export const TYPE_QUERY: string = `with recursive wanted(oid) as (
  select pg_catalog.unnest($1::pg_catalog.oid[])
  union select case when t.typtype = 'd' then t.typbasetype else t.typelem end from wanted join pg_catalog.pg_type t using (oid))
select t.oid, t.typname, t.typbasetype, t.typtypmod, e.oid, e.typdelim
from wanted join pg_catalog.pg_type t using (oid)
left join pg_catalog.pg_type e on e.oid = t.typelem and t.typinput = 'pg_catalog.array_in'::pg_catalog.regproc`

/** One database's result descriptions and types, shared by its connections. */
export class Descriptions {
  readonly #known = new LRUCache<string, Description>({ max: MOST_DESCRIPTIONS })
  readonly #types = new LRUCache<number, TypeFacts>({ max: MOST_TYPES })
  readonly #lookup = (oid: number): TypeFacts | undefined => COMMON_TYPES.get(oid) ?? this.#types.get(oid)

  /** The description in a message's body. One serves all tables with such columns, as each tenant's are. */
  fromBytes(message: Buffer, start: number, end: number): Description {
    const key = withoutTables(copyBytes(message, start, end)).toString('latin1')
    return this.#known.get(key) ?? this.#add(key, readFields(message, start), copyBytes(message, start, end))
  }

  /** The description of columns that arrive as text. */
  fromFields(parsed: readonly ParsedField[]): Description {
    let key = 'parsed'
    for (const { name, dataTypeID, dataTypeModifier } of parsed) key += `\0${name}\0${dataTypeID},${dataTypeModifier}`
    const fields = (): Field[] =>
      parsed.map(({ name, dataTypeID, dataTypeModifier }) => ({
        name,
        oid: dataTypeID >>> 0,
        modifier: dataTypeModifier,
        binary: false,
      }))
    return this.#known.get(key) ?? this.#add(key, fields(), undefined)
  }

  /** Takes in a row of `TYPE_QUERY`. */
  learn([oid, name, base, modifier, item, delimiter]: readonly unknown[]): void {
    this.#types.set(oid as number, {
      name: name as string,
      base: base === 0 ? undefined : { oid: base as number, modifier: modifier as number },
      item: item === null ? undefined : { oid: item as number, delimiter: delimiter as string },
    })
  }

  /** Its layout, in which a type that is still not known is read as text. */
  settle(description: Description): Layout {
    description.layout ??= layoutOf(description.fields, this.#lookup, description.bytes !== undefined)
    return description.layout
  }

  #add(key: string, fields: readonly Field[], bytes: Buffer | undefined): Description {
    const inBestFormats = bytes !== undefined && fields.every(({ oid, binary }) => binary === BINARY_DECODERS.has(oid))
    const formats = bytes && bestFormats(fields)
    const description: Description = { fields, bytes, formats, inBestFormats, layout: undefined }
    if (fields.every(({ oid }) => this.#lookup(oid) !== undefined)) this.settle(description)
    this.#known.set(key, description)
    return description
  }
}

/** Each field is a name, a table, a column number, a type, a size, a modifier and a format. */
function readFields(message: Buffer, start: number): Field[] {
  let at = start + 2
  return Array.from({ length: message.readUInt16BE(start) }, () => {
    const nameEnd = message.indexOf(0, at)
    const name = message.toString('utf8', at, nameEnd)
    at = nameEnd + 19
    return {
      name,
      oid: int4(message, nameEnd + 7) >>> 0,
      modifier: int4(message, nameEnd + 13),
      binary: message[at - 1] === 1,
    }
  })
}

function withoutTables(body: Buffer): Buffer {
  for (let at = 2; at < body.length; at += 19) {
    while (body[at] !== 0 && at < body.length) at++
    for (let index = 1; index <= 6; index++) body[at + index] = 0
  }
  return body
}

function bestFormats(fields: readonly Field[]): Buffer {
  const formats = Buffer.alloc(2 + 2 * fields.length)
  formats.writeUInt16BE(fields.length)
  for (const [index, { oid }] of fields.entries()) if (BINARY_DECODERS.has(oid)) formats[3 + 2 * index] = 1
  return formats
}
