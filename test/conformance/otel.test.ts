import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { context, SpanKind, SpanStatusCode } from '@opentelemetry/api'
import { column, connect, createTenants, entity, repository } from 'quern'
import { instrument } from 'quern/otel'
import { expect, it, onTestFinished } from 'vitest'
import { describeTargets } from '../support/targets.js'
import { telemetry } from '../support/telemetry.js'

function traced(options = {}) {
  const sdk = telemetry()
  const stop = instrument({ ...sdk.providers, ...options })
  onTestFinished(() => {
    stop()
    context.disable()
    expect(sdk.open()).toEqual([])
  })
  return { ...sdk, stop }
}

describeTargets(
  'OpenTelemetry',
  (t) => {
    t.schema('create table item (id integer primary key, name varchar(40))')
    t.seed("delete from item; insert into item values (1, 'one'), (2, 'two')")
    const system = t.pick({ postgres: t.target.name === 'pglite' ? 'pglite' : 'postgresql', default: t.flavour })
    const ownServer = t.target.ownsConnections && !t.is('sqlite')

    it("gives a statement a span under its caller's, with no value in it", async () => {
      const { within, spans, metric } = traced()
      const db = t.open({ logValues: true })
      const sql = "select name from item /* secret */ where name in (@name, 'secret', 'one') and id <> 424242"
      const parent = await within('request', () => db.query(sql, { name: 'secret' }))
      const [span] = spans()
      expect(span).toMatchObject({ name: 'SELECT item', kind: SpanKind.CLIENT, parentSpanContext: parent })
      expect(span.attributes).toMatchObject({ 'db.system.name': system, 'quern.row_count': 1 })
      expect(span.attributes['db.query.text']).toMatch(
        /^select name from item where name in \((\?|\$1)\S*, \?, \?\) and id <> \?$/,
      )
      expect(JSON.stringify(span.attributes)).not.toMatch(/secret|424242/)
      if (ownServer) {
        const { hostname, port, pathname } = new URL(t.url)
        const server = { 'server.address': hostname, 'server.port': Number(port), 'db.namespace': pathname.slice(1) }
        expect(span.attributes).toMatchObject(server)
      }
      const [point] = await metric('db.client.operation.duration')
      expect(point).toMatchObject({ value: { count: 1 }, attributes: { 'db.query.summary': 'SELECT item' } })
      expect(point.attributes).not.toHaveProperty(['db.query.text'])
    })

    it('keeps callers apart who wait for one connection', async () => {
      const { within, spans } = traced()
      const db = t.open({ pool: { max: 1 } })
      const names = ['a', 'b', 'c', 'd']
      const parents = await Promise.all(
        names.map((name) => within(name, () => db.query(`select id as ${name} from item`))),
      )
      const parentOf = (name) =>
        spans().find((span) => span.attributes['db.query.text'].includes(`as ${name} `)).parentSpanContext
      expect(names.map(parentOf)).toEqual(parents)
    })

    it('marks a failure by its codes, and not by its message', async () => {
      const { spans, metric } = traced()
      await expect(t.db.execute('insert into item values (1, @name)', { name: 'x' })).rejects.toThrow()
      const failure = {
        'error.type': 'UNIQUE_VIOLATION',
        'db.response.status_code': t.pick({
          postgres: '23505',
          mysql: '1062',
          default: expect.stringMatching(/PRIMARYKEY|1555/),
        }),
      }
      expect(spans()).toMatchObject([{ name: 'INSERT item', attributes: failure, events: [] }])
      expect(spans()[0].status).toEqual({ code: SpanStatusCode.ERROR })
      expect(await metric('db.client.operation.duration')).toMatchObject([{ attributes: failure }])
    })

    it('covers a transaction, a stream that is left early, and a bulk load', async () => {
      const { within, spans } = traced({ queryText: false })
      const items = repository(t.db, entity('item', { id: column.int().key(), name: column.text() }))
      const parent = await within('request', async () => {
        await t.db.transaction((tx) => tx.execute('update item set name = name'))
        await items.bulkInsert(Array.from({ length: 3000 }, (_, index) => ({ id: index + 3, name: 'many' })))
        for await (const _ of t.db.stream('select id from item')) break
      })
      const names = spans().map(({ name }) => name)
      expect(names.slice(0, 3)).toEqual([expect.stringMatching(/BEGIN|START/), 'UPDATE item', 'COMMIT'])
      expect(names.at(-1)).toBe('SELECT item')
      const loads = spans().filter(({ name }) => /^(BULK LOAD|INSERT) item/.test(name))
      expect(loads.reduce((sum, span) => sum + span.attributes['quern.row_count'], 0)).toBe(3000)
      for (const span of spans()) {
        expect(span.parentSpanContext).toEqual(parent)
        expect(span.attributes).not.toHaveProperty(['db.query.text'])
      }
    })

    it('ends the spans that are under way when it is stopped, and starts no more', async () => {
      const { spans, stop } = traced()
      subscribe('tracing:quern:query:start', stop)
      await t.db.query('select id from item')
      unsubscribe('tracing:quern:query:start', stop)
      await t.db.ping()
      expect(spans().map(({ name }) => name)).toEqual(['SELECT item'])
    })

    it.runIf(t.target.ownsConnections)('measures the pool, and shows a call that got no connection', async () => {
      const { spans, metric } = traced()
      const db = t.open({ pool: { max: 1, acquireTimeoutMs: 1000 } })
      const values = async (name) => (await metric(`db.client.connection.${name}`)).map(({ value }) => value)
      const tx = await db.begin()
      const waiting = db.ping().catch((error) => error.code)
      expect([await values('count'), await values('pending_requests'), await values('max')]).toEqual([[1, 0], [1], [1]])
      expect(await waiting).toBe('POOL_TIMEOUT')
      await tx.rollback()
      expect([await values('count'), await values('timeouts')]).toEqual([[0, 1], [1]])
      expect(await values('wait_time')).toMatchObject([{ count: 1 }])
      expect(spans().find(({ name }) => name === 'connect').attributes['error.type']).toBe('POOL_TIMEOUT')
      await db.close()
      expect(await values('count')).toEqual([0, 0])
    })

    it.runIf(ownServer)("names a tenant's schema", async () => {
      const { spans } = traced()
      const schema = t.is('postgres') ? 'public' : new URL(t.url).pathname.slice(1)
      await using tenants = createTenants({ resolve: () => ({ target: t.url, schema }) })
      await tenants.run('acme', () => tenants.db.transaction(() => tenants.db.query('select id from item')))
      expect(spans().map(({ attributes }) => attributes['quern.tenant.schema'])).toEqual([schema, schema, schema])
    })

    it.runIf(ownServer)('covers the set-up of a connection', async () => {
      const { spans } = traced()
      await using db = connect(t.url, { onConnect: (connection) => connection.query('select id from item') })
      await db.execute('delete from item')
      expect(spans().map(({ name }) => name)).toEqual(['SELECT item', 'DELETE item'])
    })
  },
  ['sqlite', 'postgres', 'mysql'],
)
