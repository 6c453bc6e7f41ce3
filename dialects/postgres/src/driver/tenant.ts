import type {
  BulkLoad,
  Command,
  Connection,
  Cursor,
  DescribingConnection,
  ResultSink,
  SessionGuard,
  Tenancy,
} from '@quern/core/extend'
import { scan } from '@quern/core/extend'
import { CHECK_FAILED } from '../procedures/check.js'
import { lexical } from '../sql/lexical.js'
import { namespaceOf, switchTo } from '../sql/tenancy.js'
import { arrayText } from '../values/literals.js'
import { Collector } from './collector.js'
import type { Lead, Link } from './link.js'
import { STARTUP } from './reported.js'
import { Session, unlistedNames } from './session.js'
import { DISCARD_TEMP, TemporarySweep } from './temporary.js'

const BEGINS = /^(?:begin|start\s+transaction)\b/i
const COMMITS = /^(?:commit|end|prepare\s+transaction)\b/i
const ROLLS_BACK = /^(?:rollback|abort)\b/i
const CHAINS = /\bchain\b/i
/** These read no table, and SET TRANSACTION must come before any statement that takes a snapshot. */
const NEEDS_NO_TENANT = /^(?:set\s+transaction|release)\b/i
const SETS = /^(?:(?:re)?set|do|call)\b|\bset_config\b/i
const UNDOES_SETTINGS = /\b(?:reset|discard|default|chain|none)\b/i
/** With a NULL value, `set_config` resets. A pooler keeps the start-up settings itself. */
const UNSET = `select pg_catalog.set_config(name, null, false) from (select pg_catalog.unnest($1::text[]) as name
  union all select name from pg_catalog.pg_settings where source = 'session' and name not like 'transaction\\_%'
  and name <> all($2::text[])) as settings`

type WholeConnection = Connection &
  Required<Pick<DescribingConnection, 'runAll' | 'openCursor' | 'load' | 'cancel' | 'describe'>>

/**
 * A connection in one tenant's use. The switch is local to the transaction, and goes out ahead of its first statement,
 * so that nothing of it outlasts a commit or a rollback, and nothing runs if it fails.
 *
 * A statement that is not ordinary may commit halfway, or refuse to share a transaction. On the server's own session
 * the switch is then made for good, and the session is reset afterwards. Behind a pooler the statement gets a
 * transaction, at the end of which all that it has left is removed.
 */
export class TenantConnection implements Connection, Lead {
  readonly serverVersion = ''
  readonly namespace: string
  readonly #tenancy: Tenancy
  readonly #link: Link
  readonly #session: Session
  readonly #sweep: TemporarySweep
  readonly #inner: WholeConnection
  /** The transaction that the switch was last sent in. */
  #ledIn = -1
  /** Set while the session is the tenant's, or while what is being sent needs no tenant. */
  #resident = false
  #exempt = false
  /** Behind a pooler: the open transaction's statements that may have left something. */
  #leavers: string[] = []

  constructor(tenancy: Tenancy, link: Link, session: Session, open: (lead: Lead) => WholeConnection) {
    this.namespace = namespaceOf(tenancy)
    this.#tenancy = tenancy
    this.#link = link
    this.#session = session
    this.#sweep = new TemporarySweep(link.wire)
    this.#inner = open(this)
  }

  get alive(): boolean {
    return this.#inner.alive
  }

  get inTransaction(): boolean {
    return this.#inner.inTransaction
  }

  /** All that the tenant leaves is removed when it gives the connection up, but a script's settings must end sooner. */
  get session(): SessionGuard {
    const save = async (statements: readonly string[]): Promise<() => Promise<void>> => {
      // Behind a pooler, they end with each transaction that the script makes.
      const lasts = this.inTransaction || !this.#session.pooled
      const restore =
        lasts && statements.some((sql) => SETS.test(sql))
          ? await new Session(this.#link.wire, (sql, values) => this.#ask(sql, values)).save(statements)
          : undefined
      return async () => {
        await restore?.()
        this.#forget()
      }
    }
    return { drifted: false, pooled: this.#session.pooled, adopt(): void {}, restore(): void {}, save }
  }

  get due(): boolean {
    return !this.#resident && !this.#exempt && this.#ledIn !== this.#link.wire.transaction
  }

  take(): Command[] {
    this.#ledIn = this.#link.wire.transaction
    return [...this.#sweep.take(), switchTo(this.#tenancy, true)]
  }

  run(command: Command, sink: ResultSink): void | Promise<void> {
    this.#sweep.settle()
    if (command.deferrable || this.#isOrdinary(command)) return this.#inner.run(command, sink)
    return this.#runOther(command, sink)
  }

  async runAll(commands: readonly Command[], sink: ResultSink): Promise<void> {
    if (commands.every((command) => this.#isOrdinary(command))) await this.#inner.runAll(commands, sink)
    else for (const command of commands) await this.run(command, sink)
  }

  openCursor(command: Command, sink: ResultSink): Cursor {
    if (this.#link.facts.get(command.sql).ordinary) return this.#inner.openCursor(command, sink)
    return { read: () => this.#runOther(command, sink).then(() => false), close(): void {} }
  }

  describe(sql: string): Promise<unknown> {
    return this.#inner.describe(sql)
  }

  load(load: BulkLoad): number | undefined | Promise<number | undefined> {
    return this.#inner.load(load)
  }

  cancel(): Promise<void> {
    return this.#inner.cancel()
  }

  close(): void | Promise<void> {
    return this.#inner.close()
  }

  destroy(): void {
    this.#inner.destroy()
  }

  /** A plain statement goes as a query of its own, which no switch can share a transaction with. */
  #isOrdinary({ sql, mode }: Command): boolean {
    return mode !== 'plain' && this.#link.facts.get(sql).ordinary
  }

  async #runOther(command: Command, sink: ResultSink): Promise<void> {
    const scanned = scan(command.sql, lexical)
    const sql = command.sql.slice(scanned.start(0))
    try {
      if (COMMITS.test(sql)) await this.#commit(command, sink)
      else if (BEGINS.test(sql) || ROLLS_BACK.test(sql) || NEEDS_NO_TENANT.test(sql)) await this.#runBare(command, sink)
      else if (scanned.word(0) === 'savepoint') await this.#inner.run(command, sink)
      else if (this.#session.pooled) await this.#runPooled(command, sink)
      else await this.#runDirect(command, sink)
    } finally {
      if (UNDOES_SETTINGS.test(sql)) this.#forget()
      if (ROLLS_BACK.test(sql) && CHAINS.test(sql)) this.#sweep.undone()
    }
  }

  async #ask(sql: string, values: readonly unknown[] = []): Promise<unknown[][]> {
    const sink = new Collector()
    await this.run({ ...plain(sql), values, mode: 'once' }, sink)
    return sink.rows
  }

  async #runBare(command: Command, sink: ResultSink): Promise<void> {
    this.#exempt = true
    try {
      await this.#inner.run(command, sink)
    } finally {
      this.#exempt = false
    }
  }

  async #runDirect(command: Command, sink: ResultSink): Promise<void> {
    this.#session.tainted = true
    if (!this.inTransaction && !this.#resident) {
      // Behind the lead, whose own switch ends with this transaction.
      await this.#inner.run(switchTo(this.#tenancy, false), new Collector())
      this.#resident = true
    }
    await this.#inner.run(command, sink)
  }

  async #runPooled(command: Command, sink: ResultSink): Promise<void> {
    this.#leavers.push(command.sql)
    if (this.inTransaction) return await this.#inner.run(command, sink)
    await this.#inner.run({ ...plain('begin'), deferrable: true }, sink)
    try {
      await this.#inner.run(command, sink)
      if (sink.extra !== CHECK_FAILED) await this.#commit(plain('commit'), new Collector())
    } finally {
      if (this.inTransaction) await this.#runBare(plain('rollback'), sink).catch(() => this.destroy())
    }
  }

  async #commit(commit: Command, sink: ResultSink): Promise<void> {
    const leavers = this.#leavers.splice(0)
    if (leavers.length > 0 && this.inTransaction) {
      const lists = [unlistedNames(leavers), [...Object.keys(STARTUP), 'application_name']]
      const unset: Command = {
        ...plain(UNSET),
        values: lists.map((names) => arrayText(names, 'A setting')),
        mode: 'once',
      }
      const close: Command = { ...plain('close all'), mode: 'once' }
      // Deferred triggers run at the commit, and so still need the tenant.
      await this.#inner.runAll([close, DISCARD_TEMP, unset, switchTo(this.#tenancy, true)], new Collector())
    }
    await this.#runBare(commit, sink)
  }

  #forget(): void {
    this.#ledIn = -1
    this.#resident = false
  }
}

function plain(sql: string): Command {
  return { sql, values: [], mode: 'plain', writes: false }
}
