import type { BulkLoad } from '../contract/driver.js'

/** A bulk load as multi-row INSERTs, for a driver whose placeholder is `?`. */
export interface LoadStatement {
  /** Each column's name in a message. */
  readonly labels: readonly string[]
  /** The INSERT of so many rows. */
  sql(rows: number): string
}

/** Writes the INSERTs of a load. */
export function loadStatement({ table, columns }: BulkLoad, quote: (name: string) => string): LoadStatement {
  const start = `insert into ${table} (${columns.map(({ name }) => quote(name)).join(', ')}) values `
  const places = `(${columns.map(() => '?').join(', ')})`
  return {
    labels: columns.map(({ name }) => `Column ${JSON.stringify(name)}`),
    sql: (rows) => start + Array(rows).fill(places).join(', '),
  }
}
