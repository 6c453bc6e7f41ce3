import { connect } from 'quern'
import { describe, expect, it, onTestFinished } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

const AT = new Date('2031-03-01T13:45:00Z')
const ONE = { pool: { max: 1 } }
const show = (db, name) => db.executeScalar('select current_setting(@name, true)', { name })

describeTargets(
  "PostgreSQL's session",
  (t) => {
    t.schema('create table note (body text, at timestamp); create schema other')
    t.seed('delete from note')

    async function expectExact(db) {
      await db.execute('insert into note values (@body, cast(@at as timestamptz))', { body: 'é😀', at: AT })
      expect(await t.db.query('select body, length(body) as length from note')).toEqual([{ body: 'é😀', length: 2 }])
      expect(await db.executeScalar('select 0.1::float8 + 0.2::float8')).toBe(0.30000000000000004)
      expect(await db.executeScalar(String.raw`select 'a\b'`)).toBe('a\\b')
      expect(await db.executeScalar("select date '2031-03-01'")).toBe('2031-03-01')
      expect(await show(db, 'TimeZone')).toBe(await show(t.db, 'TimeZone'))
      if (t.target.ownsConnections) expect(await db.executeScalar('select at from note')).toEqual(AT)
    }

    const SETS = [
      "set time zone 'Asia/Tokyo'",
      "set client_encoding = 'LATIN1'",
      "set datestyle = 'German'",
      'set extra_float_digits = 0',
      'set standard_conforming_strings = off',
    ]
    it.each([
      ['a script that only sets', (db) => db.executeScript(SETS.join(';'))],
      ['a script that does more', (db) => db.executeScript(`${SETS.join(';')}; select 1`)],
      ['a script that fails', (db) => rejection(db.executeScript(`${SETS.join(';')}; select 1 / 0`), 'DATABASE')],
      ['a script in a transaction', (db) => db.transaction(() => db.executeScript(`${SETS.join(';')}; select 1`))],
      ['single statements', (db) => Promise.all(SETS.map((sql) => db.execute(sql)))],
      ['a block', (db) => db.execute(`do $$ begin ${SETS.join(';')}; end $$`)],
      ['a pinned connection', (db) => db.withConnection(() => db.executeScript(SETS.join(';')))],
    ])('gives the next caller exact values after %s', async (_title, disturb) => {
      const db = t.open(ONE)
      await disturb(db)
      await expectExact(db)
    })

    it('writes no garbled text after a change of encoding, even in the same script or batch', async () => {
      const db = t.open({ ...ONE, onConnect: (connection) => connection.execute("set names 'LATIN1'") })
      await db.executeScript("set client_encoding = 'LATIN1'; insert into note (body) values ('é')")
      await rejection(db.queryMultiple("set names 'LATIN1'; insert into note (body) values ('é')"), 'UNSUPPORTED')
      await rejection(db.query("select set_config('client_encoding', 'LATIN1', false), 'é'"), 'UNSUPPORTED')
      expect(await db.query('select body, length(body) as length from note')).toEqual([{ body: 'é', length: 1 }])
    })

    const LEAKY = `select pg_catalog.set_config('search_path', '', false); set statement_timeout = '9s';
      set app.mode = 'restore'; set session_replication_role = replica; set role pg_monitor`
    const NAMES = ['search_path', 'statement_timeout', 'app.mode', 'session_replication_role', 'role']
    it.each([
      ['succeeds', (db) => db.executeScript(LEAKY)],
      ['fails', (db) => rejection(db.executeScript(`${LEAKY}; select 1 / 0`), 'DATABASE')],
      [
        'fails in its own transaction',
        (db) => rejection(db.executeScript(`${LEAKY}; begin; select 1 / 0`), 'DATABASE'),
      ],
      ['leaves a transaction open', (db) => rejection(db.executeScript(`${LEAKY}; begin`), 'INVALID_STATEMENT')],
      ['resets everything', (db) => db.executeScript('reset all; select 1')],
      [
        'runs in a transaction',
        (db) => db.transaction(() => db.executeScript(LEAKY).then(() => db.query('table note'))),
      ],
    ])('ends what a script sets, and keeps what onConnect did, when the script %s', async (_title, run) => {
      const onConnect = (c) => c.executeScript("set search_path = other, public; set app.mode = 'live'; select 1")
      const db = t.open({ ...ONE, onConnect })
      await run(db)
      const values = await Promise.all(NAMES.map((name) => show(db, name)))
      expect(values).toEqual(['other, public', '0', 'live', 'origin', 'none'])
    })

    it("does not make a transaction's own setting last", async () => {
      const db = t.open(ONE)
      await db.transaction(async () => {
        await db.execute('set local search_path = other')
        await db.executeScript("select set_config('search_path', '', false)")
        expect(await show(db, 'search_path')).toBe('other')
      })
      expect(await show(db, 'search_path')).toBe('"$user", public')
    })

    it('keeps the connection and its temporary tables after a script', async () => {
      const db = t.open(ONE)
      await db.executeScript("set lock_timeout = '1s'; create temporary table scratch as select 7 as n")
      expect(await db.executeScalar('select n from scratch')).toBe(7)
    })

    it('keeps what is set in onConnect, on a pinned connection, or by a script that only sets', async () => {
      const db = t.open({ ...ONE, onConnect: (c) => c.execute("set time zone 'Asia/Tokyo'") })
      await db.executeScript("set lock_timeout = '7s'")
      await db.withConnection(async () => {
        await db.executeScript("set time zone 'Europe/Paris'; set app.mode = 'pinned'; select 1")
        expect(await show(db, 'TimeZone')).toBe('Europe/Paris')
      })
      const values = await Promise.all(['TimeZone', 'lock_timeout', 'app.mode'].map((name) => show(db, name)))
      expect(values).toEqual(['Asia/Tokyo', '7s', 'pinned'])
    })

    it.runIf(t.target.ownsConnections)("overrules a database's own defaults", async () => {
      const name = new URL(t.url).pathname.slice(1)
      await t.db.executeScript(SETS.map((sql) => `alter database ${name} ${sql}`).join(';'))
      onTestFinished(() => t.db.executeScript(`alter database ${name} reset all`))
      const db = t.open(ONE)
      await db.execute('reset all')
      await expectExact(db)
    })

    describe('an error that leaves the session open', () => {
      it.each(['28000', '08001', '08006', '3D000', '53300', '57P01', '57014'])('is DATABASE for %s', async (code) => {
        const error = await rejection(
          t.db.execute(`do $$ begin raise 'no' using errcode = '${code}'; end $$`),
          'DATABASE',
        )
        expect(error.cause).toMatchObject({ code })
      })

      it('leaves a replica in use', async () => {
        const errors = []
        await t.db.executeScript(`create function refuse() returns int language plpgsql
          as $$ begin raise 'no' using errcode = '08001'; end $$`)
        await using db = connect(t.url, { replicas: [t.url], onError: (error) => errors.push(error) })
        await rejection(db.query('select refuse()', {}, { replica: true }), 'DATABASE')
        await rejection(db.execute('drop database nosuch'), 'DATABASE')
        expect(errors).toEqual([])
      })
    })
  },
  ['postgres'],
)
