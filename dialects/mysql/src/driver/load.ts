import type { BulkLoad, CanonicalValue } from '@quern/core/extend'
import { CountingSink, chunkRows, loadStatement, TypedValue } from '@quern/core/extend'
import { quote } from '../sql/quote.js'
import { encode } from '../values/encode.js'
import { parameters } from '../values/parameters.js'
import type { Executor } from './executor.js'

/** Prepared multi-row INSERTs: LOAD DATA LOCAL would turn errors into warnings, and lets a server ask for files. */
export async function loadRows(load: BulkLoad, executor: Executor): Promise<number> {
  const { columns, rows } = load
  const insert = loadStatement(load, quote)
  const sink = new CountingSink()
  let sql = ''
  let length = 0
  let running: Promise<void> | undefined
  try {
    for (const chunk of chunkRows(rows, parameters.max)) {
      if (chunk.length !== length) sql = insert.sql(chunk.length)
      length = chunk.length
      const values: unknown[] = []
      for (const row of chunk) {
        columns.forEach(({ type }, at) => {
          const value = row[at] as CanonicalValue
          values.push(encode(type.kind === 'array' ? new TypedValue(type, value) : value, insert.labels[at] as string))
        })
      }
      // These values were made while the server worked on the last.
      if (running !== undefined) await running
      running = executor.run({ sql, values, mode: 'cached', writes: true }, sink)
    }
  } finally {
    await running
  }
  return sink.matched
}
