import { expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

const range = (length) => Array.from({ length }, (_, n) => n)

describeTargets(
  'callers who share a connection',
  (t) => {
    if (!t.target.ownsConnections) return void it.skip('need connections that Quern opens')
    t.schema("create type mood as enum ('up'); create table item (id integer primary key)")
    t.seed('delete from item')
    const open = (max = 1) => t.open({ pool: { max, pipeline: true, acquireTimeoutMs: 200 } })

    it('send without waiting for the connection to come free', async () => {
      const db = open()
      await db.ping()
      // Either would run out of patience in the pool's queue.
      const calls = [
        db.execute('select pg_sleep(0.4)'),
        db.execute('insert into item values (1)'),
        db.executeScalar('select 7'),
      ]
      expect(await Promise.all(calls)).toEqual([0, 1, 7])
    })

    it("each get their own result or error, and one's failure undoes no other's write", async () => {
      const db = t.open({ pool: { max: 2, pipeline: true } })
      const call = (n) =>
        [
          () => db.execute('insert into item values (@n)', { n }),
          () => db.executeScalar('select 1 / @zero', { zero: 0 }),
          () => db.executeScalar('select nonsense from'),
          () => db.querySingle("select @n as n, 'up'::mood as mood", { n }),
          () => db.execute('copy item from stdin'),
        ]
          [n % 5]()
          .catch((error) => error.code)
      await db.ping()
      const expected = (n) => [1, 'DATABASE', 'DATABASE', { n, mood: 'up' }, 'UNSUPPORTED'][n % 5]
      expect(await Promise.all(range(100).map(call))).toEqual(range(100).map(expected))
      expect(await db.executeScalar('select count(*) from item')).toBe(20)
    })

    it("are untouched by another's timeout", async () => {
      const db = open(2)
      await Promise.all([db.ping(), db.ping()])
      const slow = rejection(db.query('select pg_sleep(5)', {}, { timeoutMs: 60 }), 'TIMEOUT')
      const writes = range(20).map((id) => db.execute('insert into item select @id from pg_sleep(0.01)', { id }))
      await slow
      expect(await Promise.all(writes)).toEqual(Array(20).fill(1))
    })

    it('make room for a transaction, and never join it', async () => {
      const db = t.open({ pool: { max: 1, pipeline: true } })
      let done = false
      const reader = async () => {
        while (!done) expect(await db.executeScalar('select count(*) from item')).toBe(0)
      }
      const readers = Promise.all(range(8).map(reader))
      for (let n = 0; n < 5; n++) {
        await using tx = await db.begin()
        await tx.execute('insert into item values (1)')
      }
      done = true
      await readers
    })

    it('do not block when both sides have much to send', async () => {
      const db = t.open({ pool: { max: 1, pipeline: true } })
      const text = 'x'.repeat(500_000)
      const lengths = await Promise.all(
        range(60).map(async () => (await db.executeScalar('select @text', { text })).length),
      )
      expect(lengths).toEqual(Array(60).fill(text.length))
    })

    it('are told that a write is in doubt when the connection ends, and it is not repeated', async () => {
      const db = open()
      await db.ping()
      await Promise.all([
        rejection(db.query('select pg_terminate_backend(pg_backend_pid())'), 'CONNECTION'),
        rejection(db.execute('insert into item values (1)'), 'COMMIT_UNKNOWN'),
      ])
      expect(await db.executeScalar('select count(*) from item')).toBe(0)
    })
  },
  ['postgres'],
)
