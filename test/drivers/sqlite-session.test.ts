import { expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

describeTargets(
  "SQLite's settings",
  (t) => {
    t.schema('create table parent (id integer primary key); create table child (parent integer references parent)')
    const orphan = (db) => db.execute('insert into child values (9)')

    it.each([
      ['ends', 'commit;', undefined],
      ['fails', 'select * from nowhere;', 'DATABASE'],
      ['is cut short', '', 'INVALID_STATEMENT'],
    ])('has foreign keys on again when a dump %s', async (_title, end, code) => {
      const db = t.open()
      const running = db.executeScript(
        `PRAGMA foreign_keys=OFF; BEGIN TRANSACTION; insert into child values (1); ${end}`,
      )
      await (code ? rejection(running, code) : running)
      await rejection(orphan(db), 'FOREIGN_KEY_VIOLATION')
    })

    it('keeps temporary tables and other PRAGMAs', async () => {
      const db = t.open()
      await db.executeScript('pragma foreign_keys = off; pragma cache_size = 77; create temp table scratch as select 7')
      expect([await db.executeScalar('pragma cache_size'), await db.executeScalar('select * from scratch')]).toEqual([
        77, 7,
      ])
    })

    it('leaves foreign keys off for a caller who asked for that', async () => {
      const [alone, pinned] = [t.open(), t.open()]
      await alone.executeScript('pragma foreign_keys = off')
      await alone.executeScript('select 1')
      expect(await orphan(alone)).toBe(1)
      await pinned.withConnection(async () => {
        await pinned.executeScript('pragma foreign_keys = off; select 1')
        expect(await orphan(pinned)).toBe(1)
      })
    })
  },
  ['sqlite'],
)
