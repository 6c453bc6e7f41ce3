import { connect } from 'quern'
import { describe, expect, it } from 'vitest'
import {
  endless,
  gate,
  isConnected,
  isRunning,
  kill,
  marks,
  meeting,
  ONE,
  SERVERS,
  sessionOf,
  tapped,
  until,
  warm,
} from '../support/concurrency.js'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

describeTargets('the pool', (t) => {
  const { put, ids } = marks(t)

  it('serves those who wait in order', async () => {
    const db = t.open(ONE)
    await put(db, 1)
    await Promise.all([1, 2, 3, 4, 5].map((digit) => db.execute('update mark set n = n * 10 + @digit', { digit })))
    expect(await db.executeScalar('select n from mark')).toBe(12345)
  })

  it.runIf(t.target.ownsConnections)('gives POOL_TIMEOUT, sends nothing, and recovers', async () => {
    const db = t.open({ pool: { max: 1, acquireTimeoutMs: 100 } })
    await warm(db)
    const tx = await db.begin()
    const calls = [put(db, 1), db.transaction(() => put(db, 2)), db.withConnection(() => put(db, 3))]
    for (const error of await Promise.all(calls.map((call) => rejection(call, 'POOL_TIMEOUT')))) {
      expect(error.message).toContain('100 ms')
    }
    await tx.rollback()
    expect(await ids(db)).toEqual([])
  })

  describe('while closing', () => {
    it('lets a transaction finish, with its later statements and afterCommit', async () => {
      const [db, begun, resume] = [t.open(), gate(), gate()]
      const running = db.transaction(async (tx) => {
        begun.open()
        await resume.opened
        await db.transaction(() => put(db, 1))
        tx.afterCommit(() => put(db, 2))
      })
      await begun.opened
      const closing = db.close()
      await rejection(put(db, 3), 'CLOSED')
      await rejection(db.begin(), 'CLOSED')
      resume.open()
      await closing
      expect(await ids()).toEqual([1, 2])
      await running
    })

    it('lets the holder of a transaction commit it', async () => {
      const db = t.open()
      const tx = await db.begin()
      const closing = db.close()
      await put(tx, 1)
      await tx.commit()
      await closing
      expect(await ids()).toEqual([1])
    })

    it.runIf(t.target.ownsConnections)('rolls back one that its holder forgot', async () => {
      const db = t.open({ pool: { acquireTimeoutMs: 100 } })
      await warm(db)
      const tx = await db.begin()
      await put(tx, 1)
      await db.close()
      await rejection(tx.commit(), 'CLOSED')
      expect(await ids()).toEqual([])
    })
  })
})

describeTargets(
  "a server's pool",
  (t) => {
    const { put, ids } = marks(t)
    const fill = (db, count) => {
      const meet = meeting(count)
      return Promise.all(
        Array.from({ length: count }, () => db.withConnection(() => meet().then(() => sessionOf(t, db)))),
      )
    }

    it('opens up to max connections, reuses them, and closes them all', async () => {
      const db = t.open({ pool: { max: 3 } })
      const opened = new Set(await fill(db, 3))
      expect(opened.size).toBe(3)
      for (const id of await Promise.all(Array.from({ length: 40 }, () => sessionOf(t, db))))
        expect(opened).toContain(id)
      await db.close()
      if (t.target.ownsConnections) for (const id of opened) await until(async () => !(await isConnected(t, id)))
    })

    it.runIf(t.target.ownsConnections)('closes idle connections, but none in use', async () => {
      const db = t.open({ pool: { idleMs: 20 } })
      await db.withConnection(async () => {
        const own = await sessionOf(t, db)
        for (const id of await db.outside(() => fill(db, 2))) await until(async () => !(await isConnected(t, id)))
        expect(await sessionOf(t, db)).toBe(own)
      })
    })

    it.runIf(t.target.ownsConnections)('replaces an idle connection that the server ended', async () => {
      const connections = []
      await using db = connect(
        tapped(t, (connection) => connections.push(connection)),
        ONE,
      )
      await kill(t, await sessionOf(t, db))
      await until(() => !connections[0].alive)
      expect(await put(db, 1)).toBe(1)
    })

    it('rejects the call whose connection the server ends, and serves the next', async () => {
      const db = t.open(ONE)
      const session = await sessionOf(t, db)
      const [lost, next] = [
        rejection(db.query(endless(t)), t.is('mssql') ? 'COMMIT_UNKNOWN' : 'CONNECTION'),
        // On a connection of its own, which with `pool.pipeline` it would otherwise share and lose too.
        db.withConnection(() => put(db, 1)),
      ]
      await until(() => isRunning(t, endless(t)))
      await kill(t, session)
      await Promise.all([lost, next])
      expect(await ids(db)).toEqual([1])
    })

    it('never swaps a pinned connection that was lost for another', async () => {
      const db = t.open(ONE)
      await db.withConnection(async () => {
        await kill(t, await sessionOf(t, db))
        await rejection(ids(db), 'CONNECTION')
        await rejection(put(db, 1), 'CONNECTION')
      })
      expect(await ids(db)).toEqual([])
    })
  },
  SERVERS,
)
