import { column, connect, createTenants, entity, migrate, repository } from 'quern'
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest'
import { filesOf } from '../migrations/folder.js'
import { rejection } from '../support/failure.js'
import { targets } from '../support/targets.js'
import { startPgBouncer } from './pgbouncer.js'
import { canRun } from './programs.js'

const target = targets.find(({ name }) => name === 'postgres')
const Item = entity('item', { id: column.int().key().generated(), n: column.int() })
const range = (length) => Array.from({ length }, (_, index) => index)

describe.runIf(target !== undefined && canRun('pgbouncer', 'PgBouncer'))('behind PgBouncer in transaction mode', () => {
  const opened = []
  let store
  let pooler
  const urlOf = (name) => pooler.urlOf(name)
  const open = (options, url = urlOf('shop')) => opened[opened.push(connect(url, options)) - 1]

  beforeAll(async () => {
    store = await target.createStore()
    await open({}, store.url).executeScript('create table item (id serial primary key, n integer not null)')
    pooler = await startPgBouncer(store.url)
  })

  afterAll(async () => {
    await Promise.all(opened.map((db) => db.close()))
    await pooler?.stop()
    await store.drop()
  })

  it.each([
    ['prepare: false', () => open({ prepare: false })],
    ['pgbouncer=true', () => open({}, `${urlOf('shop')}?pgbouncer=true`)],
  ])('runs many callers over three server connections with %s', async (_, openDatabase) => {
    const db = openDatabase()
    const ask = (n) => db.querySingle(`select @n + ${n % 5} as n, pg_backend_pid() as pid`, { n })
    const rows = await Promise.all(range(300).map(ask))
    expect(rows.map(({ n }) => n)).toEqual(range(300).map((n) => n + (n % 5)))
    expect(new Set(rows.map(({ pid }) => pid)).size).toBeLessThanOrEqual(3)
  })

  it('keeps each transaction whole', async () => {
    const db = open({ prepare: false })
    const items = repository(db, Item)
    const work = async (n) => {
      await items.insert({ n })
      await rejection(
        db.transaction(() => db.execute('insert into item (n) values (null)')),
        'NOT_NULL_VIOLATION',
      )
      if (n % 2 === 1) throw new Error('undo')
    }
    await Promise.allSettled(range(40).map((n) => db.transaction(() => work(n))))
    const kept = await items.getList({}, { orderBy: ['n'] })
    expect(kept.map(({ n }) => n)).toEqual(range(20).map((n) => n * 2))
  })

  it('streams, pages, loads in bulk and cancels', async () => {
    const db = open({ prepare: false })
    expect(await repository(db, Item).bulkInsert(range(3000).map((n) => ({ n: -1 - n })))).toBe(3000)
    const sql = 'select n from item where n < @zero order by n'
    let count = 0
    for await (const { n } of db.stream(sql, { zero: 0 })) expect(n).toBe(-3000 + count++)
    expect(count).toBe(3000)
    expect(await db.queryPage(sql, { zero: 0 }, { page: 2, size: 1 })).toMatchObject({
      items: [{ n: -2999 }],
      total: 3000,
    })
    await rejection(db.query('select pg_sleep(50)', {}, { timeoutMs: 300 }), 'TIMEOUT')
    const sleepers =
      "select count(*) from pg_stat_activity where wait_event = 'PgSleep' and datname = current_database()"
    await vi.waitFor(async () => expect(await db.executeScalar(sleepers)).toBe(0), 10_000)
  })

  it('uses UTC on whichever server connection it gets', async () => {
    const db = open({ prepare: false })
    const zones = await Promise.all(range(30).map(() => db.executeScalar("select current_setting('timezone')")))
    expect(new Set(zones)).toEqual(new Set(['UTC']))
  })

  it('fails, rather than use another schema, where PgBouncer refuses one at start-up', async () => {
    const db = open({ prepare: false }, `${urlOf('shop')}?schema=other`)
    expect((await rejection(db.ping(), 'CONNECTION')).message).toMatch(/unsupported startup parameter/)
  })

  it('gives the right answer or names the option when statements are prepared', async () => {
    const databases = [open(), open()]
    const ask = (n) => {
      const db = databases[n % 2]
      const read = () => db.executeScalar(`select @n + ${n % 7}`, { n })
      return n % 3 === 0 ? db.transaction(read) : read()
    }
    for (const [n, outcome] of (await Promise.allSettled(range(300).map(ask))).entries()) {
      if (outcome.status === 'fulfilled') expect(outcome.value).toBe(n + (n % 7))
      else expect(outcome.reason.message).toContain('prepare: false')
    }
  })

  it('shows no tenant a temporary table that a function made for another', async () => {
    await open({}, store.url).execute(`create function hide() returns integer language plpgsql
      as $$ begin create temporary table item as select -9999 as n; return 1; end $$`)
    await using tenants = createTenants({
      resolve: () => ({ target: urlOf('one'), schema: 'public' }),
      options: { prepare: false },
    })
    const { db } = tenants
    const hidden = () => db.executeScalar('select count(*) from item where n = -9999')
    expect(await tenants.run('a', () => db.transaction(() => db.query('select hide()').then(hidden)))).toBe(1)
    expect(await tenants.run('b', hidden)).toBe(0)
  })

  it('migrates in transactions, and takes no lock that would outlive one', async () => {
    const db = open({ prepare: false })
    await using tenants = createTenants({
      resolve: () => ({ target: urlOf('shop'), schema: 'public' }),
      options: { prepare: false },
    })
    const first = { '1.sql': "set lock_timeout = '3s'; create table log (n integer)" }
    const both = await filesOf({ ...first, '2.sql': '-- quern: no-transaction\ninsert into log values (1)' })
    expect((await rejection(migrate(db, both), 'UNSUPPORTED')).message).toContain('2.sql')
    await rejection(
      tenants.run('a', () => migrate(tenants.db, both)),
      'UNSUPPORTED',
    )
    const files = await filesOf(first)
    expect(await tenants.run('a', () => migrate(tenants.db, files))).toEqual({ applied: ['1'] })
    const shown = "select current_setting('lock_timeout') || current_setting('search_path') from pg_sleep(0.05)"
    expect(new Set(await Promise.all(range(6).map(() => db.executeScalar(shown))))).toEqual(
      new Set(['0"$user", public']),
    )
    expect(await migrate(open({}, store.url), both)).toEqual({ applied: ['2'] })
  })

  it('serves 500 requests over 50 tenants, each on its own pool', async () => {
    const resolve = vi.fn((id) => `${urlOf(`t${id % 5}`)}?application_name=tenant${id}`)
    const tenants = createTenants({ resolve, options: { prepare: false } })
    const ask = (n) => tenants.run(n % 50, () => tenants.db.executeScalar("select current_setting('application_name')"))
    expect(await Promise.all(range(500).map(ask))).toEqual(range(500).map((n) => `tenant${n % 50}`))
    expect(resolve).toHaveBeenCalledTimes(50)
    await tenants.close()
  })
})
