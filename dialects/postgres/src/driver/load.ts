import type { BulkLoad, Command, Layout, ResultSink } from '@quern/core/extend'
import { quote } from '../sql/quote.js'
import { Collector } from './collector.js'
import { copyBinary } from './copy-binary.js'
import { copyText } from './copy-text.js'
import type { Wire } from './wire.js'

/** Gives a row if COPY would refuse the table `$1`, or pass over its rules: a view, or one under row-level security. */
const REFUSES_COPY = `select 1 from pg_catalog.pg_class where oid = pg_catalog.to_regclass($1)
and (relhasrules or pg_catalog.row_security_active(oid))`

/** What a loader needs of its connection. */
export interface LoadHost {
  run(command: Command, sink: ResultSink): void | Promise<void>
  describe(sql: string): Promise<Layout>
  /** Sends the COPY statement that has been written, and settles when the server has ended it. */
  startCopy(sink: ResultSink): Promise<unknown>
}

/** Loads rows by COPY. */
export class Loader {
  readonly #wire: Wire
  readonly #host: LoadHost
  /** The columns of the job under way. Describing them locked the table, so only this transaction can change them. */
  #known: { readonly select: string; readonly epoch: number; readonly types: readonly string[] } | undefined

  constructor(wire: Wire, host: LoadHost) {
    this.#wire = wire
    this.#host = host
  }

  async load(load: BulkLoad): Promise<number | undefined> {
    const { table, continued } = load
    if (!continued) {
      this.#known = undefined
      const refusing = new Collector()
      await this.#host.run({ sql: REFUSES_COPY, values: [table], mode: 'cached', writes: false }, refusing)
      if (refusing.rows.length > 0) return undefined
    }
    const names = load.columns.map(({ name }) => quote(name)).join(', ')
    const select = `select ${names} from ${table}`
    const { epoch } = this.#wire.schema
    if (this.#known?.select !== select || this.#known.epoch !== epoch) {
      this.#known = { select, epoch, types: (await this.#host.describe(select)).columns.map(({ type }) => type) }
    }
    const binary = copyBinary(load, this.#known.types)
    const sql = `copy ${table} (${names}) from stdin${binary === undefined ? '' : ' (format binary)'}`
    const sink = new Collector()
    await this.copy(sql, binary ?? copyText(load), sink)
    return sink.matched
  }

  /** Each piece is sent as soon as it is written, so that the server works on it while the next is made. */
  async copy(sql: string, pieces: Iterable<string | Buffer>, sink: ResultSink): Promise<void> {
    const wire = this.#wire
    // If the statement is refused, the server ignores the data that follows it.
    wire.writer.query(sql)
    const copying = this.#host.startCopy(sink)
    try {
      for (const piece of pieces) wire.send(wire.writer.copyData(piece))
    } catch (error) {
      wire.send(wire.writer.copyFail('a row was refused'))
      await copying.catch(() => undefined)
      throw error
    }
    wire.send(wire.writer.copyDone())
    await copying
  }
}
