import mysql2 from 'mysql2'
import { connect, mysql } from 'quern'
import { describe, expect, it, onTestFinished } from 'vitest'
import { ONE } from '../support/concurrency.js'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

const NOON = new Date('2031-03-01T12:00:00Z')
const HEX = Buffer.from('é😀').toString('hex').toUpperCase()

describeTargets(
  "MySQL's session",
  (t) => {
    t.schema(`
      create table note (id integer primary key, body varchar(20), at timestamp null);
      create procedure drift() set time_zone = '+09:00', sql_select_limit = 1, completion_type = 'CHAIN';
      create procedure drift_and_fail() begin set time_zone = '+09:00'; signal sqlstate '45000'; end;
      create procedure loosen() set foreign_key_checks = 0;
      create function drifted() returns integer deterministic begin set time_zone = '+09:00'; return 1; end`)
    t.seed('delete from note')
    const open = (options = {}, target = t.url) => {
      const db = connect(target, { ...ONE, ...options })
      onTestFinished(() => db.close())
      return db
    }
    const ownPool = (setUp) => {
      const pool = mysql2.createPool({ uri: t.url, connectionLimit: 1 })
      pool.on('connection', (connection) => connection.query(`set names utf8mb4, autocommit = 1, ${setUp}`))
      onTestFinished(() => pool.promise().end())
      return pool
    }
    const put = (db, id = 1) => db.execute('insert into note values (@id, @body, @at)', { id, body: 'é😀', at: NOON })
    const stored = () => t.db.query('select hex(body) as hex, at from note')
    const read = async (db, list) => Object.values(await db.querySingle(`select ${list}`, {}, { variables: ['mine'] }))

    it.each([
      ['a script that only sets', (db) => db.executeScript("set time_zone = '+09:00'; set names latin1")],
      ['a script', (db) => db.executeScript("set names latin1; set time_zone = '+09:00'; select 1")],
      ['a script that fails', (db) => rejection(db.executeScript('set names latin1; call drift(); no'), 'DATABASE')],
      ['a statement', (db) => db.execute("set character_set_results = null, time_zone = '+09:00', autocommit = 0")],
      ['a mode', (db) => db.execute("set sql_mode = 'NO_BACKSLASH_ESCAPES'")],
      ['a procedure', (db) => db.call('drift')],
      ['a procedure that fails', (db) => rejection(db.call('drift_and_fail'), 'DATABASE')],
      ['a function', (db) => db.execute('do drifted()')],
      ['withConnection', (db) => db.withConnection(() => db.execute("set names ascii, time_zone = '+09:00'"))],
      ['a transaction', (db) => db.transaction(() => db.execute("set time_zone = '+09:00'"))],
    ])('gives the next caller exact values after %s', async (_title, change) => {
      const db = open()
      const id = await db.executeScalar('select connection_id()')
      await change(db)
      await put(db)
      await db.transaction(() => put(db, 2))
      expect(await stored()).toEqual(Array(2).fill({ hex: HEX, at: NOON }))
      expect(await db.query('select body, at from note')).toEqual(Array(2).fill({ body: 'é😀', at: NOON }))
      expect(await read(db, "connection_id(), 'it\\'s'")).toEqual([id, "it's"])
    })

    it.each([
      ['a script', () => open().executeScript("set names latin1; insert into note (id, body) values (1, 'é😀')")],
      ['withConnection', () => open().withConnection((one) => one.execute('set names latin1').then(() => put(one)))],
      ['onConnect', () => put(open({ onConnect: (one) => one.execute('set character set latin1') }))],
      [
        'a script that hides the change',
        () =>
          open().executeScript(
            "prepare s from 'set character_set_client = latin1'; execute s; insert into note (id, body) values (1, 'é😀')",
          ),
      ],
    ])('puts the encoding back before the next statement of %s', async (_title, write) => {
      await write()
      expect(await stored()).toMatchObject([{ hex: HEX }])
    })

    describe('after a script that does more than set', () => {
      const STATE = `connection_id(), database(), @@foreign_key_checks, @@sql_mode, @@sql_log_bin, @@lc_time_names,
        @@div_precision_increment, @@collation_connection, @@long_query_time, @mine, year(now()) > 2001`
      const SCRIPT = `/*!40014 set unique_checks = 0, @mine = 2 */; call loosen(); set sql_mode = 'ANSI';
        set sql_log_bin = 0, lc_time_names = 'de_DE', div_precision_increment = 9, long_query_time = 0.5;
        set names utf8mb4 collate utf8mb4_bin; set timestamp = 1000000000; set sql_select_limit = 1;
        lock tables note write; use information_schema; select 1;`

      it.each(['ends', 'fails'])('is as it was, when the script %s', async (outcome) => {
        const db = open({ onConnect: (one) => one.executeScript("set @mine = 1, lc_time_names = 'fr_FR'") })
        const before = await read(db, STATE)
        await (outcome === 'ends' ? db.executeScript(SCRIPT) : rejection(db.executeScript(`${SCRIPT} no`), 'DATABASE'))
        expect(await read(db, STATE)).toEqual(before)
        expect(await t.db.executeScalar('select count(*) from note', {}, { timeoutMs: 20_000 })).toBe(0)
      })

      it('is as it was inside a transaction, which goes on', async () => {
        const db = open()
        await db.transaction(async () => {
          await put(db)
          await db.executeScript("set foreign_key_checks = 0, time_zone = '+09:00'; select 1")
          expect(await read(db, '@@foreign_key_checks + 0, @@time_zone')).toEqual([1, '+00:00'])
        })
        expect(await stored()).toHaveLength(1)
      })
    })

    it('keeps other settings of a script that only sets, of withConnection and of onConnect', async () => {
      const db = open({ onConnect: (one) => one.execute("set time_zone = '+02:00', sql_mode = ''") })
      await db.executeScript("set div_precision_increment = 9, time_zone = '+09:00'")
      await db.withConnection(() => db.executeScript("set lc_time_names = 'de_DE'; select 1"))
      expect(await read(db, '@@div_precision_increment, @@lc_time_names, @@time_zone, @@sql_mode')).toEqual([
        9,
        'de_DE',
        '+02:00',
        '',
      ])
    })

    it('sends nothing of its own around warm calls', async () => {
      const db = open()
      const questions = async () => Number((await db.querySingle("show session status like 'Questions'")).Value)
      await put(db)
      const before = await questions()
      await put(db, 2)
      await db.transaction(() => put(db, 3))
      // Two inserts, a BEGIN that is sent twice over, a COMMIT, and the question itself.
      expect((await questions()) - before).toBe(6)
    })

    it.each(['utf8', 'UTF8_GENERAL_CI', 'ascii', 'binary'])('is exact under the charset option %s', async (charset) => {
      const db = open({}, mysql({ uri: t.url, charset }))
      await put(db)
      expect([await stored(), await read(db, "body, 'é😀' from note")]).toEqual([
        [{ hex: HEX, at: NOON }],
        ['é😀', 'é😀'],
      ])
    })

    it.each(['ru_RU', 'ja_JP', 'de_DE'])('reads counts and errors that come in %s', async (language) => {
      const db = open({ onConnect: (one) => one.execute(`set lc_messages = '${language}'`) })
      await put(db, 77)
      expect(await db.execute("insert into note (id) values (77), (2), (3) on duplicate key update body = 'x'")).toBe(3)
      const { constraint, message } = await rejection(put(db, 77), 'UNIQUE_VIOLATION')
      expect([constraint, message.includes('77')]).toEqual(['PRIMARY', false])
    })

    it('reads the name of a constraint under ANSI_QUOTES', async () => {
      const db = open({ onConnect: (one) => one.execute("set sql_mode = concat(@@sql_mode, ',ANSI_QUOTES')") })
      await db.executeScript(
        'create table tag (id integer, constraint "its note" foreign key (id) references note (id))',
      )
      const { constraint } = await rejection(db.execute('insert into tag values (9)'), 'FOREIGN_KEY_VIOLATION')
      expect(constraint).toBe('its note')
    })

    describe("on a caller's pool", () => {
      it("goes back to the owner's settings", async () => {
        const pool = ownPool("time_zone = '+03:00'")
        const db = connect(mysql({ pool }))
        await db.executeScript("set time_zone = '+09:00'; set names latin1")
        await db.call('drift')
        await db.close()
        const [rows] = await pool.promise().query("select @@time_zone as zone, hex('é😀') as hex")
        expect(rows).toEqual([{ zone: '+03:00', hex: HEX }])
      })

      it.each(['CHAIN', 'RELEASE'])('commits and rolls back under completion_type %s', async (type) => {
        await using db = connect(mysql({ pool: ownPool(`completion_type = '${type}'`) }))
        await db.transaction(() => put(db))
        await rejection(
          db.transaction(() => put(db, 2).then(() => put(db))),
          'UNIQUE_VIOLATION',
        )
        expect(await stored()).toHaveLength(1)
      })
    })
  },
  ['mysql'],
)
