import { existsSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import Handle from 'better-sqlite3'
import { connect, sqlite } from 'quern'
import { afterAll, describe, expect, it } from 'vitest'

const builtIn = process.getBuiltinModule('node:sqlite')
const folder = mkdtempSync(join(tmpdir(), 'quern-node-sqlite-'))
afterAll(() => rmSync(folder, { recursive: true }))

it('uses node:sqlite only where better-sqlite3 does not load', async () => {
  const db = connect('sqlite::memory:')
  const { cause } = await db.query('select * from absent').catch((error) => error)
  expect(cause.code).toBe(process.env.QUERN_TEST_SQLITE_DRIVER ? 'ERR_SQLITE_ERROR' : 'SQLITE_ERROR')
  await db.close()
})

it('makes no file where one must exist', async () => {
  const filename = join(folder, 'absent.db')
  await expect(connect(sqlite({ filename, fileMustExist: true })).ping()).rejects.toMatchObject({ code: 'CONNECTION' })
  expect(existsSync(filename)).toBe(false)
})

describe.skipIf(builtIn === undefined)('node:sqlite beside better-sqlite3', () => {
  /** Does the same on a handle of each driver, and gives the one outcome. */
  async function onBoth(work) {
    const outcomes = []
    for (const database of [new Handle(':memory:'), new builtIn.DatabaseSync(':memory:')]) {
      const db = connect(sqlite({ database }))
      outcomes.push(await work(db, database).catch((error) => error.code))
      await db.close()
    }
    expect(outcomes[1]).toStrictEqual(outcomes[0])
    return outcomes[1]
  }

  it('stores and reads the same values', async () => {
    const values = [
      7,
      1.5,
      -(2n ** 63n),
      2n ** 53n + 1n,
      '',
      'a\0é😀',
      true,
      null,
      new Date(0),
      Buffer.alloc(0),
      Buffer.of(0, 255),
    ]
    const rows = await onBoth(async (db) => {
      await db.execute('create table t (v)')
      for (const v of values) await db.execute('insert into t values (@v)', { v })
      return [await db.query('select v, typeof(v) as kind, hex(v) as bytes from t'), await db.query('select * from t')]
    })
    expect(rows[1].slice(2, 4)).toEqual([{ v: -(2n ** 63n) }, { v: 2n ** 53n + 1n }])
  })

  it.each(['select ?', 'select :a', 'select $a', 'select ?1'])('takes no missing value for NULL in %s', async (sql) => {
    expect(await onBoth((db) => db.query(sql))).toBeTypeOf('string')
  })

  it('sees no parameter in a string, a name or a comment', async () => {
    const sql = `select '?:a' as "?", 1 as a$b, 2 as [:c] /* ? */ -- $d`
    expect(await onBoth((db) => db.query(sql))).toEqual([{ '?': '?:a', a$b: 1, ':c': 2 }])
  })

  it('reads a column that was added since the last run', async () => {
    const rows = await onBoth(async (db, database) => {
      database.exec('create table t (a); insert into t values (1)')
      await db.query('select * from t')
      database.exec('alter table t add b default 2')
      return db.query('select * from t')
    })
    expect(rows).toEqual([{ a: 1, b: 2 }])
  })

  it('runs a write behind WITH once, and reports a failure at its end', async () => {
    const outcome = await onBoth(async (db, database) => {
      database.exec(
        'create table p (id integer primary key); create table c (p references p deferrable initially deferred)',
      )
      await db.query('with n as (select 9007199254740993) insert into p select * from n returning id')
      const failure = await db
        .queryFirst('with n as (select 5) insert into c select * from n returning p')
        .catch((error) => error.code)
      return [await db.executeScalar('select count(*) from p'), failure]
    })
    expect(outcome).toEqual([1, 'FOREIGN_KEY_VIOLATION'])
  })

  it('says that a handle has been closed', async () => {
    const code = await onBoth(async (db, database) => {
      await db.query('select 1')
      database.close()
      return db.query('select 1')
    })
    expect(code).toBe('CLOSED')
  })
})
