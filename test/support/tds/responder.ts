import { once } from 'node:events'
import { type AddressInfo, createServer, type Socket } from 'node:net'
import type { SecureContextOptions } from 'node:tls'
import { encrypt } from './encrypt.js'
import type { Login, Request } from './requests.js'
import { type Reply, Script } from './script.js'
import { type Host, Session } from './session.js'
import type { ServerError } from './tokens.js'

const USER = 'quern'
const PASSWORD = 'responder-secret'

/**
 * A scripted stand-in for SQL Server on loopback. It speaks enough TDS for the real driver, and runs no SQL: it
 * shows what goes over the wire and how replies are decoded. A request with no rule gets an empty success.
 */
export class Responder {
  /** Every request since the last `reset`, but for the driver's own SET options and the pool's check. */
  readonly requests: Request[] = []
  readonly logins: Login[] = []
  /** What the responder could not read or write. A test with any has failed. */
  readonly faults: unknown[] = []
  /** How many times a client asked to stop a request. */
  attentions = 0
  readonly #script = new Script()
  readonly #sockets = new Set<Socket>()
  readonly #server = createServer((socket) => this.#accept(socket))
  #accepted = 0
  #credentials: SecureContextOptions | undefined

  /** With a certificate and its key it takes only encrypted connections; with none, only plain ones. */
  static async start(credentials?: SecureContextOptions): Promise<Responder> {
    const responder = new Responder()
    responder.#credentials = credentials
    await once(responder.#server.listen(0, '127.0.0.1'), 'listening')
    return responder
  }

  get port(): number {
    return (this.#server.address() as AddressInfo).port
  }

  get url(): string {
    return `mssql://${USER}:${PASSWORD}@127.0.0.1:${this.port}/shop?encrypt=false`
  }

  /** The same, as the driver's own options. */
  get options(): { server: string; port: number; user: string; password: string; database: string; options: object } {
    const { port } = this
    return { server: '127.0.0.1', port, user: USER, password: PASSWORD, database: 'shop', options: { encrypt: false } }
  }

  /** Each request's text. */
  get statements(): string[] {
    return this.requests.map((request) => request.sql)
  }

  /** The latest request. */
  get last(): Request {
    return this.requests.at(-1) as Request
  }

  /** How many connections are open. */
  get open(): number {
    return this.#sockets.size
  }

  /** Answers every request whose text holds `match`. A later rule comes before an earlier one. */
  on(match: string | RegExp, reply: Reply): this {
    this.#script.add(match, reply, false)
    return this
  }

  /** Answers the next request whose text holds `match`. */
  once(match: string | RegExp, reply: Reply): this {
    this.#script.add(match, reply, true)
    return this
  }

  /** Forgets the rules and all that was received. */
  reset(): void {
    this.#script.clear()
    for (const list of [this.requests, this.logins, this.faults]) list.length = 0
    this.attentions = 0
    this.#accepted = 0
  }

  /** Cuts every connection. */
  cut(): void {
    for (const socket of this.#sockets) socket.destroy()
  }

  async close(): Promise<void> {
    this.cut()
    await once(this.#server.close(), 'close')
  }

  #accept(socket: Socket): void {
    this.#sockets.add(socket)
    socket.on('close', () => this.#sockets.delete(socket))
    const host: Host = {
      logIn: (login) => this.#logIn(login),
      record: (request) => this.requests.push(request),
      stepsFor: (request) => this.#script.stepsFor(request),
      attention: () => this.attentions++,
      fault: (error) => this.faults.push(error),
    }
    new Session(this.#credentials ? encrypt(socket, this.#credentials) : socket, ++this.#accepted, host)
  }

  #logIn(login: Login): ServerError | undefined {
    this.logins.push(login)
    if (login.password === PASSWORD) return undefined
    return { number: 18456, severity: 14, message: `Login failed for user '${login.user}'.` }
  }
}
