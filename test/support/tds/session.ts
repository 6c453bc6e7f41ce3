import type { Socket } from 'node:net'
import { setImmediate } from 'node:timers/promises'
import { recordTsql } from '../record-tsql.js'
import { join } from './bytes.js'
import { HEADER, LAST, Packet, packet, wholePacket } from './packets.js'
import { type Login, type Request, readBatch, readBulk, readLogin, readRpc } from './requests.js'
import type { Step } from './script.js'
import * as tokens from './tokens.js'
import { COMMANDS, Done, type ServerError, Status } from './tokens.js'

/** What a session needs from its responder. */
export interface Host {
  logIn(login: Login): ServerError | undefined
  record(request: Request): void
  stepsFor(request: Request): Promise<readonly Step[]>
  attention(): void
  /** The responder could not read a request or write a reply. */
  fault(error: unknown): void
}

const IGNORE = 2
const BODY = 4096 - HEADER
const MOST_PARAMETERS = 2098

/** One client's connection: packets in, tokens out, and whether a transaction is open. */
export class Session {
  readonly #socket: Socket
  readonly #id: number
  readonly #host: Host
  #input: Buffer = join()
  #parts: Buffer[] = []
  #output: Buffer = join()
  #turn: Promise<void> = Promise.resolve()
  #attention = false
  #wake: (() => void) | undefined
  #ready = false
  #transaction = 0
  #transactions = 0
  /** The server's `@@trancount`. */
  #depth = 0
  #bulk: Request | undefined

  constructor(socket: Socket, id: number, host: Host) {
    this.#socket = socket
    this.#id = id
    this.#host = host
    socket.setNoDelay()
    socket.on('data', (chunk) => this.#receive(chunk))
    socket.on('drain', () => this.#wake?.())
    socket.on('close', () => this.#wake?.())
    socket.on('error', () => socket.destroy())
  }

  #receive(chunk: Buffer): void {
    this.#input = join(this.#input, chunk)
    for (let end = wholePacket(this.#input); end > 0; end = wholePacket(this.#input)) {
      const [type = 0, status = 0] = this.#input
      this.#parts.push(this.#input.subarray(HEADER, end))
      this.#input = this.#input.subarray(end)
      if (!(status & LAST)) continue
      const message = Buffer.concat(this.#parts.splice(0))
      if (type === Packet.attention) {
        this.#attention = true
        this.#host.attention()
        this.#wake?.()
      }
      this.#turn = this.#turn
        .then(() => (status & IGNORE ? this.#end(tokens.done(Done.batch, Status.error)) : this.#handle(type, message)))
        .catch((error) => {
          this.#host.fault(error)
          this.#socket.destroy()
        })
    }
  }

  async #handle(type: number, message: Buffer): Promise<void> {
    if (type === Packet.prelogin) return this.#end(tokens.prelogin(false))
    if (type === Packet.login) {
      const refusal = this.#host.logIn(readLogin(message))
      return this.#end(refusal ? join(tokens.error(refusal), tokens.done(Done.batch, Status.error)) : tokens.LOGGED_IN)
    }
    if (type === Packet.attention) {
      this.#attention = false
      return this.#end(tokens.done(Done.batch, Status.attention))
    }
    if (type === Packet.bulk) return this.#answer(readBulk(message, this.#bulk as Request))
    if (type !== Packet.batch && type !== Packet.rpc)
      throw new Error(`The TDS responder takes no packet of type ${type}.`)
    const request = (type === Packet.rpc ? readRpc : readBatch)(message, this.#id)
    recordTsql(request.sql)
    if (request.sql.startsWith('insert bulk')) this.#bulk = request
    // The first batch is the driver's own list of SET options.
    else if (this.#ready) return this.#answer(request)
    this.#ready = true
    this.#end(tokens.done(Done.batch, 0))
  }

  async #answer(request: Request): Promise<void> {
    // The pool's check comes whenever a test has been slow, so it would unsettle any list of requests.
    if (!request.sql.includes('Updateability')) this.#host.record(request)
    const refusal = this.#refusal(request)
    const steps = refusal ? [{ error: refusal }] : await this.#host.stepsFor(request)
    const ending = request.kind === 'rpc' ? Done.inProcedure : Done.batch
    let outputs: readonly unknown[] = []
    let failed = false
    for (const step of steps) {
      if ('cut' in step) return void this.#socket.destroy()
      if ('outputs' in step) outputs = step.outputs
      else if ('bytes' in step) this.#write(Buffer.from(step.bytes))
      else if ('transaction' in step) this.#changeTransaction(step.transaction)
      else if ('count' in step)
        this.#write(tokens.done(ending, Status.more, COMMANDS[step.command ?? 'update'], step.count))
      else if ('columns' in step) {
        const count = await this.#sendRows(step)
        if (count === undefined) return this.#end(tokens.done(Done.batch, Status.error))
        this.#write(tokens.done(ending, Status.more, COMMANDS[step.command ?? 'select'], count))
      } else if ('error' in step) {
        failed = true
        this.#write(tokens.error(step.error))
        if (step.rollback) this.#changeTransaction('rollback')
        this.#write(tokens.done(ending, Status.more | Status.error))
        if ((step.error.severity ?? 16) < 20) continue
        this.#end(tokens.done(Done.batch, Status.error))
        return void this.#socket.end()
      } else {
        while (!this.#attention && !this.#socket.destroyed) await this.#change()
        if (step.rollback) this.#changeTransaction('rollback')
        if (step.onAttention === 'interrupt') return this.#end(tokens.done(Done.batch, Status.error))
      }
    }
    if (request.kind !== 'rpc') {
      if (!failed) this.#followTransaction(request.sql)
      return this.#end(tokens.done(Done.batch, 0))
    }
    this.#write(tokens.RETURN_STATUS)
    this.#write(tokens.returnValues(request.parameters, outputs))
    this.#end(tokens.done(Done.procedure, 0))
  }

  /** What a server refuses whatever its tables hold, and a parser does not. */
  #refusal({ sql, parameters, transaction }: Request): ServerError | undefined {
    const sent = new Set(parameters.map(({ name }) => name))
    const unsent = sql.match(/@_p\d+\b/g)?.find((name) => !sent.has(name))
    if (unsent) return { number: 137, message: `Must declare the scalar variable "${unsent}".` }
    if (parameters.length > MOST_PARAMETERS) return { number: 8003, message: 'The request has too many parameters.' }
    if (transaction !== this.#transaction) return { number: 3989, message: 'The transaction descriptor is not valid.' }
    if (this.#transaction === 0 && /^(commit|rollback|save tran)/i.test(sql)) {
      return { number: 3902, message: 'The request has no corresponding BEGIN TRANSACTION.' }
    }
    return undefined
  }

  #followTransaction(sql: string): void {
    if (/(^|; *)begin transaction$/i.test(sql)) this.#changeTransaction('begin')
    else if (/^commit( transaction)?$/i.test(sql)) this.#changeTransaction('commit')
    else if (/^rollback( transaction)?$/i.test(sql)) this.#changeTransaction('rollback')
  }

  /** Only the outermost BEGIN and COMMIT do anything but count. */
  #changeTransaction(change: 'begin' | 'commit' | 'rollback'): void {
    const before = this.#depth
    this.#depth = { begin: before + 1, commit: Math.max(before - 1, 0), rollback: 0 }[change]
    if ((before === 0) === (this.#depth === 0)) return
    this.#write(tokens.transactionChange(change, this.#transaction || ++this.#transactions))
    this.#transaction = before === 0 ? this.#transactions : 0
  }

  /** Gives the count, or nothing if the client stopped it. */
  async #sendRows({ columns, rows }: Extract<Step, { rows: unknown }>): Promise<number | undefined> {
    const [described, writers] = tokens.metadata(Array.isArray(columns) ? columns : Object.entries(columns))
    this.#write(described)
    let count = 0
    for (const values of rows) {
      this.#write(tokens.row(writers, values))
      if (++count % 100 !== 0) continue
      await (this.#socket.writableNeedDrain ? this.#change() : setImmediate())
      if (this.#attention || this.#socket.destroyed) return undefined
    }
    return count
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve
    })
  }

  #write(bytes: Buffer): void {
    this.#output = join(this.#output, bytes)
    while (this.#output.length > BODY) this.#flush(BODY, 0)
  }

  #end(bytes: Buffer): void {
    this.#write(bytes)
    this.#flush(this.#output.length, LAST)
  }

  #flush(size: number, status: number): void {
    if (this.#socket.writable) this.#socket.write(packet(Packet.reply, status, this.#output.subarray(0, size)))
    this.#output = this.#output.subarray(size)
  }
}
