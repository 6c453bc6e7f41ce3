import Handle from 'better-sqlite3'
import { connect } from 'quern'
import { expect, it } from 'vitest'
import { describeTargets } from '../support/targets.js'

describeTargets(
  "a SQLite statement's columns",
  (t) => {
    const ITEM = 'drop table if exists item; create table item (a integer, b boolean); insert into item values (7, 1)'
    const REBUILD = `begin; create table next (b integer, a text); insert into next select b, a from item;
      drop table item; alter table next rename to item; commit`

    it.each([
      ['as it is', 'select 1'],
      ['after its temporary tables were dropped', 'pragma temp_store = memory'],
      ['under query_only', 'pragma query_only = on'],
      ['after a vacuum', 'vacuum'],
    ])("follow another connection's change at once, on a connection %s", async (_, setting) => {
      const [db, other] = [t.open(), new Handle(t.url.replace('sqlite:', ''))]
      try {
        for (let round = 0; round < 3; round++) {
          other.exec(ITEM)
          for (let run = 0; run < 3; run++) expect(await db.query('select * from item')).toEqual([{ a: 7, b: true }])
          await db.executeScript(setting)
          await db.query('select * from item')
          other.exec(REBUILD)
          // Another statement is the first to meet the change.
          if (round === 1) await db.query('select count(*) from item')
          const read = () => db.query('select * from item')
          expect(await (round === 2 ? db.transaction(read, { readOnly: true }) : read())).toEqual([{ b: 1, a: '7' }])
        }
      } finally {
        other.close()
      }
    })

    it('follow a change in an attached file', async () => {
      const path = `${t.url.replace('sqlite:', '')}.more`
      const [db, other] = [t.open(), new Handle(path).exec(ITEM)]
      await db.executeScript(ITEM)
      await db.execute('attach @path as more', { path })
      for (let run = 0; run < 3; run++) expect(await db.query('select * from more.item')).toEqual([{ a: 7, b: true }])
      other.exec(REBUILD).close()
      expect(await db.query('select * from more.item')).toEqual([{ b: 1, a: '7' }])
    })

    it("are watched without disturbing the connection's last row id and count", async () => {
      const db = t.open()
      await db.executeScript(`${ITEM}; insert into item values (8, 0), (9, 0)`)
      expect(await db.querySingle('select last_insert_rowid() as id, changes() as n')).toEqual({ id: 3, n: 2 })
    })

    it.each(['this', 'another'])("are watched without settling a new file's encoding before %s does", async (who) => {
      const path = `${t.url.replace('sqlite:', '')}.${who}`
      await using db = connect(`sqlite:${path}`)
      await db.ping()
      await db.transaction(() => db.ping())
      const script = `pragma encoding = 'UTF-16le'; ${ITEM}`
      if (who === 'this') await db.executeScript(script)
      else new Handle(path).exec(script).close()
      expect(await db.query('select * from item')).toEqual([{ a: 7, b: true }])
      expect(await db.executeScalar('pragma encoding')).toBe('UTF-16le')
      const watches = process.env.QUERN_TEST_SQLITE_DRIVER === 'node:sqlite' ? [] : [{ name: 'quern_schema_watch' }]
      expect(await db.query('select name from sqlite_temp_master')).toEqual(watches)
    })

    it('give a large integer exactly, from a statement that has so far given only small ones', async () => {
      for (const n of [1, 2n ** 53n - 1n, 2n ** 53n + 1n, -(2n ** 53n) - 1n, 2]) {
        const expected = Number.isSafeInteger(Number(n)) ? Number(n) : n
        expect(await t.db.executeScalar('select @n', { n })).toBe(expected)
        expect(await t.db.query('select 0 as n union all select @n', { n })).toEqual([{ n: 0 }, { n: expected }])
      }
    })
  },
  ['sqlite'],
)
