import { column, createTenants, entity, migrate, param, repository } from 'quern'
import { describe, expect, it, onTestFinished } from 'vitest'
import { filesOf } from '../migrations/folder.js'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

const Note = entity('note', { body: column.text().key() })
const SERVERS = ['postgres', 'mysql']

describeTargets(
  'tenants with a schema each',
  (t) => {
    if (!t.target.ownsConnections) return void it.skip('are given a URL')
    // On MySQL a schema is a database, which the whole server sees.
    const prefix = `t${Math.random().toString(36).slice(2, 8)}_`
    const IDS = ['a', 'b', `O'd"d \`; x`]
    const quoted = (id) => t.db.dialect.quote(prefix + id)
    const each = (sql) => Promise.all(IDS.map((id, at) => t.db.executeScript(sql(quoted(id), at))))

    async function setUp({ options, ...settings } = {}) {
      await each(
        (s, at) => `create schema ${s}; create table ${s}.note (body text);
          create table ${s}.owner (n ${at === 1 ? 'text' : 'integer'}); insert into ${s}.owner values (${at})`,
      )
      const counts = { connections: 0, resolved: 0 }
      const tenants = createTenants({
        resolve(id) {
          counts.resolved++
          return { target: t.url, schema: prefix + id }
        },
        options: { pool: { max: 1 }, onConnect: () => counts.connections++, ...options },
        ...settings,
      })
      onTestFinished(async () => {
        await tenants.close()
        await each((s) => `drop schema ${s}${t.is('postgres') ? ' cascade' : ''}`)
      })
      const owner = (id) => tenants.run(id, () => tenants.db.executeScalar('select n from owner'))
      const notes = async (id) =>
        (await t.db.query(`select body from ${quoted(id)}.note order by 1`)).map(({ body }) => body)
      return { tenants, db: tenants.db, owner, notes, counts }
    }

    it('share one connection, one place, and no prepared statement', async () => {
      const { tenants, db, owner, counts } = await setUp({ max: 1 })
      for (let round = 0; round < 3; round++) {
        expect(await Promise.all(IDS.map(owner))).toEqual([0, '1', 2])
        const inTransaction = (id) => tenants.run(id, () => db.transaction(() => owner(id)))
        expect(await Promise.all(IDS.map(inTransaction))).toEqual([0, '1', 2])
      }
      expect(counts).toEqual({ connections: 1, resolved: 3 })
      await tenants.evict('a')
      expect([await owner('a'), counts]).toEqual([0, { connections: 1, resolved: 4 }])
    })

    it('stay themselves through rollbacks, savepoints, scripts, streams, loads and afterCommit', async () => {
      const { tenants, db, notes } = await setUp()
      const put = (body) => db.execute('insert into note values (@body)', { body })
      const undone = (work) =>
        db.transaction(() => work().then(() => Promise.reject(new Error('undo')))).catch(() => {})
      for (const id of ['a', 'b']) {
        await tenants.run(id, async () => {
          await db.withConnection(() => undone(() => put('no')).then(() => put(`${id}1`)))
          await db.transaction(async (tx) => {
            await undone(() => put('no'))
            await db.executeScript(`insert into note values ('${id}2')`)
            await put(`${id}3`)
            tx.afterCommit(() => put(`${id}4`))
          })
          await db.executeScript(`begin; insert into note values ('no'); rollback; insert into note values ('${id}5')`)
          await repository(db, Note).bulkInsert([{ body: `${id}6` }])
          for await (const { n } of db.stream('select count(*) as n from note')) await put(`${id}${n + 1}`)
        })
      }
      for (const id of ['a', 'b']) expect(await notes(id)).toEqual([1, 2, 3, 4, 5, 6, 7].map((n) => id + n))
    })

    it("do not join each other's transactions, and stay in their own when evicted", async () => {
      const { tenants, db, notes } = await setUp({ options: { pool: { max: 2 } } })
      const put = (id) => tenants.run(id, () => db.execute('insert into note values (@id)', { id }))
      const work = async () => {
        await put('b')
        await tenants.evict('a')
        await put('a')
        throw new Error('undo')
      }
      await expect(tenants.run('a', () => db.transaction(work))).rejects.toThrow('undo')
      expect([await notes('a'), await notes('b')]).toEqual([[], ['b']])
    })

    it.each(['a change of schema', 'a temporary table'])('see nothing of %s that another has left', async (what) => {
      const { tenants, db, owner } = await setUp()
      const change = t.pick({ postgres: `set search_path = ${quoted('a')}`, default: `use ${quoted('a')}` })
      const sql = what === 'a temporary table' ? 'create temporary table owner as select 9 as n' : change
      await tenants.run('b', () => db.withConnection(() => db.executeScript(sql)))
      expect([await owner('b'), await owner('a'), await owner('b')]).toEqual(['1', 0, '1'])
    })

    it("end a migration's settings with it", async () => {
      const { tenants, db, notes, owner } = await setUp()
      const [set, read] = t.pick({
        postgres: [
          "set session_replication_role = replica; set search_path = ''; set role pg_monitor",
          "current_setting('session_replication_role')",
        ],
        default: ['set foreign_key_checks = 0', "if(@@foreign_key_checks, 'origin', 'off')"],
      })
      const files = await filesOf({ '1.sql': set, '2.sql': `insert into note values (${read})` })
      expect(await tenants.run('a', () => migrate(db, files))).toEqual({ applied: ['1', '2'] })
      expect([await notes('a'), await owner('b')]).toEqual([['origin'], '1'])
    })

    describe('and a function that makes a temporary table', () => {
      async function setUpWithFunction() {
        const made = await setUp()
        const make = 'create temporary table owner (n integer); insert into owner values (9)'
        const definition = t.pick({
          postgres: `language plpgsql as $$ begin ${make}; return 1; end $$`,
          default: `deterministic begin ${make}; return 1; end`,
        })
        await t.db.execute(`create function ${quoted('b')}.hide() returns integer ${definition}`)
        return { ...made, n: () => made.db.executeScalar('select n from owner') }
      }

      it.each(['select hide()', "insert into note select 'x' where hide() = 1"])('leave none: %s', async (sql) => {
        const { tenants, db, owner, n } = await setUpWithFunction()
        const undone = () => db.transaction(() => n().then(() => Promise.reject(new Error('Undone.')))).catch(() => {})
        const failed = () => db.query('select nothing from owner').catch(() => {})
        const chained = () =>
          db
            .execute('begin')
            .then(n)
            .then(() => db.execute('rollback and chain'))
        const ways = [
          n,
          () => db.transaction(n),
          () => db.withConnection(() => undone().then(n)),
          () => db.withConnection(() => failed().then(n)),
          () => db.withConnection(() => db.executeScript(t.is('postgres') ? 'do $$ begin end $$' : 'do 0').then(n)),
          () =>
            db.withConnection(() =>
              chained()
                .then(n)
                .finally(() => db.execute('rollback')),
            ),
          async () => (await db.stream('select n from owner').next()).value.n,
        ]
        for (const way of ways) {
          await tenants.run('b', () => db.execute(sql))
          expect(await tenants.run('a', way)).toBe(0)
          expect(await owner('b')).toBe('1')
        }
      })

      it('keep it for as long as they hold the connection', async () => {
        const { tenants, db, n } = await setUpWithFunction()
        const hide = () => db.query('select hide()')
        const failed = () => db.query('select nothing from owner').catch(() => {})
        const afterSavepoint = () =>
          db.transaction(() =>
            db
              .transaction(failed)
              .catch(() => {})
              .then(hide),
          )
        for (const make of [hide, () => db.transaction(hide), afterSavepoint]) {
          expect(await tenants.run('b', () => db.withConnection(() => make().then(failed).then(n)))).toBe(9)
        }
      })
    })

    it('are told of a schema that is missing or too long, and nothing runs', async () => {
      const { tenants, db, owner, notes } = await setUp()
      const put = () => db.execute("insert into note values ('lost')")
      for (const work of [put, () => db.transaction(put), () => db.executeScript("insert into note values ('lost')")]) {
        await owner('a')
        expect((await rejection(tenants.run('nobody', work), 'DATABASE')).message).toContain(`${prefix}nobody`)
      }
      expect((await rejection(tenants.run('x'.repeat(60), put), 'CONFIG')).message).toContain('xxx')
      expect([await owner('a'), await notes('a')]).toEqual([0, []])
    })

    it.runIf(t.is('postgres'))('are told of a schema that their role may not use', async () => {
      const { owner } = await setUp({
        resolve: (id) => ({ target: t.url, schema: prefix + id, settings: { role: 'pg_monitor' } }),
      })
      expect((await rejection(owner('a'), 'DATABASE')).message).toBe(
        `The tenant's role has no USAGE privilege on the schema "${prefix}a".`,
      )
    })

    it('are told that their schema has gone, though their statements are prepared', async () => {
      const { tenants, db, owner, notes } = await setUp()
      const read = () => db.query(`select n from ${quoted('a')}.owner`)
      const put = () => db.execute(`insert into ${quoted('a')}.note values ('once')`)
      await tenants.run('b', () => read().then(put))
      await t.db.executeScript(`drop schema ${quoted('b')}${t.is('postgres') ? ' cascade' : ''}`)
      try {
        for (const work of [read, put]) {
          await owner('a')
          expect((await rejection(tenants.run('b', work), 'DATABASE')).message).toContain(`${prefix}b`)
        }
      } finally {
        await t.db.executeScript(`create schema ${quoted('b')}`)
      }
      expect([await owner('a'), await notes('a')]).toEqual([0, ['once']])
    })

    it.runIf(t.is('postgres'))('keep a busy statement prepared when they have more than fit', async () => {
      const { tenants, db } = await setUp()
      const read = (id, n) => tenants.run(id, () => db.executeScalar(`select n from owner where ${n} >= 0`))
      for (let n = 0; n < 400; n++) expect([await read('a', n), await read('b', n)]).toEqual([0, '1'])
      for (let call = 0; call < 40; call++) expect(await read('b', 1000)).toBe('1')
      const prepared = await tenants.run('a', () => db.query('select statement from pg_prepared_statements'))
      expect(prepared.length).toBeLessThanOrEqual(501)
      expect(prepared).toContainEqual({ statement: 'select n from owner where 1000 >= 0' })
    })

    it('call their own procedures, and read their own rows from a replica', async () => {
      const { tenants, db } = await setUp({
        resolve: (id) => ({ target: t.url, schema: prefix + id, options: { replicas: [t.url] } }),
      })
      await each((s, at) => {
        const list = at === 0 ? 'x integer, y integer, out r integer' : 'y integer, x integer, out r integer'
        const body = t.pick({
          postgres: 'language plpgsql as $$ begin commit; r := x - y + (select n::int from owner); end $$',
          default: 'set r = x - y + (select n from owner)',
        })
        return `create procedure ${s}.less(${list}) ${body}`
      })
      for (const [id, n] of [
        ['a', 0],
        ['b', 1],
        ['a', 0],
        ['b', 1],
      ]) {
        const { output } = await tenants.run(id, () => db.call('less', { x: 5, y: 2, r: param.out(column.int()) }))
        const read = await tenants.run(id, () => db.executeScalar('select n from owner', {}, { replica: true }))
        expect([output.r, Number(read)]).toEqual([3 + n, n])
      }
    })

    it.runIf(t.is('postgres'))('each have their own enum, and may fall back on a common schema', async () => {
      const { tenants, db } = await setUp({ resolve: (id) => ({ target: t.url, schema: [prefix + id, 'public'] }) })
      await t.db.executeScript('create table common as select 7 as n')
      await each((s) => `create type ${s}.mood as enum ('up'); create table ${s}.day (mood ${s}.mood)`)
      for (const id of ['a', 'b', 'a', 'b']) {
        const put = () =>
          db.querySingle('insert into day values (@mood) returning mood, (table common)', { mood: 'up' })
        expect(await tenants.run(id, () => db.transaction(put))).toEqual({ mood: 'up', n: 7 })
      }
      await tenants.run('a', () => db.execute('create index concurrently on day (mood)'))
      await rejection(
        tenants.run('nobody', () => db.query('table common')),
        'DATABASE',
      )
    })
  },
  SERVERS,
)

describeTargets(
  'tenants under row-level security',
  (t) => {
    if (!t.target.ownsConnections) return void it.skip('are given a URL')
    const role = `app_${Math.random().toString(36).slice(2, 8)}`
    t.schema(`create role ${role}; create table doc (owner text); insert into doc values ('a'), ('it''s'), ('it''s');
      alter table doc enable row level security; grant select on doc to ${role};
      create policy own on doc using (owner = current_setting('app.tenant', true) or current_setting('app.admin', true) = 'true')`)

    it('see their own rows, and no setting of the last', async () => {
      const settings = (id) => (id === 'admin' ? { role, 'app.admin': true } : { role, 'app.tenant': id })
      await using tenants = createTenants({
        resolve: (id) => ({ target: t.url, settings: settings(id) }),
        options: { pool: { max: 1 } },
      })
      const count = (id) => tenants.run(id, () => tenants.db.executeScalar('select count(*) from doc'))
      expect(await Promise.all(['admin', 'a', "it's", 'admin', 'c'].map(count))).toEqual([3, 1, 2, 3, 0])
      for (const sql of ["set app.admin = 'true'", "select set_config('app.admin', 'true', false)"]) {
        await tenants.run('a', () => tenants.db.execute(sql))
        expect(await count('c')).toBe(0)
      }
      const afterReset = () =>
        tenants.db.withConnection(() => tenants.db.executeScript('reset all; reset role').then(() => count('a')))
      expect(await tenants.run('a', afterReset)).toBe(1)
    })
  },
  ['postgres'],
)

describe('a tenant that cannot be served', () => {
  const SERVER = 'postgres://127.0.0.1:1/none'
  it.each([
    [{ target: 'sqlite::memory:', schema: 'a' }, 'UNSUPPORTED', /file each/],
    [{ target: 'sqlite::memory:', settings: { a: 1 } }, 'UNSUPPORTED', /file each/],
    [{ target: SERVER, schema: undefined }, 'CONFIG', /undefined/],
    [{ target: SERVER, schema: [] }, 'CONFIG', /name/],
    [{ target: SERVER, schema: '$user' }, 'CONFIG', /\$user/],
    [{ target: SERVER, settings: { 'app.tenant': undefined } }, 'CONFIG', /app.tenant/],
    [{ target: SERVER, settings: { role: 'none' } }, 'CONFIG', /none/],
    [{ target: SERVER, settings: new Map([['role', 'a']]) }, 'CONFIG', /plain object/],
  ])('is refused before its work runs: %o', async (resolved, code, message) => {
    await using tenants = createTenants({ resolve: () => resolved })
    expect(
      (
        await rejection(
          tenants.run('a', () => expect.unreachable()),
          code,
        )
      ).message,
    ).toMatch(message)
  })
})
