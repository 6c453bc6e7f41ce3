import { getEventListeners } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { connect } from 'quern'
import { describe, expect, it } from 'vitest'
import {
  endless,
  gate,
  isRunning,
  marks,
  ONE,
  SERVERS,
  sessionOf,
  tapped,
  until,
  warnings,
} from '../support/concurrency.js'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

const never = new Promise(() => {})
const INSERT = 'insert into mark (id) values (@id)'

describeTargets('a signal or a time limit', (t) => {
  const { put, ids } = marks(t)

  it('sends nothing once aborted, and keeps the reason as the cause', async () => {
    const signal = AbortSignal.abort('why')
    const calls = [
      () => t.db.execute(INSERT, { id: 1 }, { signal }),
      () => t.db.query('select 1', {}, { signal }),
      () => t.db.executeScript('insert into mark (id) values (2)', { signal }),
      () => t.db.transaction(() => put(t.db, 3), { signal }),
      () => t.db.begin({ signal }),
      () => t.db.stream('select 1', {}, { signal }).next(),
    ]
    for (const call of calls) expect((await rejection(call(), 'CANCELLED')).cause).toBe('why')
    expect(await ids()).toEqual([])
  })

  it('ends the wait for a connection, and the write is never sent', async () => {
    const [db, controller] = [t.open(ONE), new AbortController()]
    const tx = await db.begin()
    const aborted = rejection(db.execute(INSERT, { id: 1 }, { signal: controller.signal }), 'CANCELLED')
    const patient = put(db, 2)
    await rejection(db.execute(INSERT, { id: 3 }, { timeoutMs: 10 }), 'TIMEOUT')
    controller.abort()
    await aborted
    await tx.commit()
    await patient
    expect(await ids(db)).toEqual([2])
  })

  it('can be shared by many calls, and is let go by each', async () => {
    const [seen, { signal }] = [warnings(), new AbortController()]
    await Promise.all(Array.from({ length: 40 }, () => t.db.query('select 1 as one', {}, { signal })))
    await t.db.transaction(() => rejection(t.db.queryFirst('select id from mark', {}, { signal }), 'NO_ROWS'), {
      signal,
    })
    for await (const _ of t.db.stream('select 1 as one', {}, { signal })) break
    await sleep(0)
    expect([getEventListeners(signal, 'abort'), seen]).toEqual([[], []])
  })

  it.each([{ timeoutMs: -1 }, { timeoutMs: Number.NaN }, { timeoutMs: '5' }, { signal: new AbortController() }])(
    'is CONFIG as %o',
    (options) => rejection(t.db.query('select 1', {}, options), 'CONFIG'),
  )

  it.each([0, Infinity, 2 ** 31])('sets no limit as %d', async (timeoutMs) => {
    expect(await t.db.transaction(() => sleep(5).then(() => put(t.db, 1)), { timeoutMs })).toBe(1)
  })

  it.runIf(t.target.ownsConnections).each([
    ['outside a transaction', (_db, run) => rejection(run(), 'CANCELLED')],
    [
      'in one',
      (db, run) =>
        rejection(
          db.transaction(() => rejection(run(), 'CANCELLED')),
          'TRANSACTION_ABORTED',
        ),
    ],
  ])('stores nothing of a list that it stops halfway, %s', async (_, within) => {
    const controller = new AbortController()
    await using db = connect(t.url, { onQuery: ({ sql }) => sql.startsWith('insert') && controller.abort() })
    const list = Array.from({ length: 1500 }, (_, id) => ({ id }))
    await within(db, () => db.execute(INSERT, list, { signal: controller.signal }))
    expect(await ids()).toEqual([])
  })

  describe.runIf(t.target.ownsConnections)('that comes too late', () => {
    /** A Database that aborts when the server has done a statement, just before Quern hears of it. */
    const abortingAfter = (pattern, controller) => {
      const source = tapped(t, (connection) => {
        const run = connection.run.bind(connection)
        connection.run = async (command, sink) => {
          await run(command, sink)
          if (pattern.test(command.sql)) controller.abort()
        }
      })
      return connect(source, ONE)
    }

    // MySQL reports no key of any other kind.
    if (t.is('mysql')) t.schema('alter table mark modify id integer auto_increment')

    it.each([
      ['a write', /^insert/, (db, options) => db.execute(INSERT, { id: 1 }, options)],
      ['an insert and its key', /insert into mark/, (db, options) => db.executeInsert(INSERT, { id: 1 }, options)],
      ['a COMMIT', /^commit/, (db, options) => db.transaction(() => put(db, 1), options)],
    ])('does not reject %s', async (_, pattern, write) => {
      const controller = new AbortController()
      await using db = abortingAfter(pattern, controller)
      expect(await write(db, { signal: controller.signal })).toBe(1)
      expect([controller.signal.aborted, await ids(db)]).toEqual([true, [1]])
    })
  })

  describe('on a transaction', () => {
    it('rolls back at once, whatever the callback waits for, and lets close() finish', async () => {
      const [db, controller, written] = [t.open(ONE), new AbortController(), gate()]
      const stuck = () => db.transaction(() => put(db, 1).then(() => written.open() ?? never))
      const stopped = rejection(db.transaction(stuck, { signal: controller.signal }), 'CANCELLED')
      await written.opened
      controller.abort()
      await stopped
      expect(await ids(db)).toEqual([])
      await db.close()
    })

    it('ends a callback that never stops sending', async () => {
      const busy = async () => {
        await put(t.db, 1)
        for (;;) await t.db.execute('update mark set n = n + 1')
      }
      await rejection(t.db.transaction(busy, { timeoutMs: 100 }), 'TIMEOUT')
      expect(await ids()).toEqual([])
    })

    it('undoes only the savepoint that it was given to', async () => {
      await t.db.transaction(async () => {
        await put(t.db, 1)
        const nested = t.db.transaction(() => put(t.db, 2).then(() => never), { timeoutMs: 50 })
        await rejection(nested, 'TIMEOUT')
        await put(t.db, 3)
      })
      expect(await ids()).toEqual([1, 3])
    })
  })

  it("stops a write that waits for another's lock, which is then not stored", async () => {
    await put(t.db, 1)
    const db = t.open(ONE)
    await db.ping()
    {
      await using holder = await t.open().begin()
      await holder.execute('update mark set n = 1')
      await rejection(db.execute('update mark set n = n + 10', {}, { timeoutMs: 100 }), 'TIMEOUT')
      await holder.commit()
    }
    expect(await db.executeScalar('select n from mark')).toBe(1)
  })
})

describeTargets(
  'stopping a running statement',
  (t) => {
    const { put, ids } = marks(t)
    const started = () => until(() => isRunning(t, endless(t)))

    it.each([
      ['query', (db, options) => db.query(endless(t), {}, options)],
      ['executeScript', (db, options) => db.executeScript(endless(t), options)],
      ['stream', (db, options) => db.stream(endless(t), {}, options).next()],
      ['transaction', (db, options) => db.transaction(() => put(db, 1).then(() => db.query(endless(t))), options)],
    ])('ends %s on the server, and keeps the connection', async (_, call) => {
      const [db, controller] = [t.open(ONE), new AbortController()]
      const session = await sessionOf(t, db)
      const stopped = rejection(call(db, { signal: controller.signal }), 'CANCELLED')
      await started()
      controller.abort()
      await stopped
      expect(await isRunning(t, endless(t))).toBe(false)
      expect([await sessionOf(t, db), await ids(db)]).toEqual([session, []])
    })

    it("is done by the database's default limit, which a call can lift", async () => {
      const db = t.open({ ...ONE, timeoutMs: 100 })
      const pause = t.pick({
        postgres: 'select pg_sleep(0.2)',
        mssql: "waitfor delay '00:00:00.2'",
        default: 'do sleep(0.2)',
      })
      await db.execute(pause, {}, { timeoutMs: 0 })
      const error = await rejection(db.query(endless(t)), 'TIMEOUT')
      expect([error.sql, error.stack]).toEqual([endless(t), expect.stringContaining('cancel.test.ts')])
      expect(await isRunning(t, endless(t))).toBe(false)
    })

    it('dooms the innermost transaction', async () => {
      const controller = new AbortController()
      await t.db.transaction(async () => {
        await put(t.db, 1)
        const nested = t.db.transaction(async () => {
          await put(t.db, 2)
          const stopped = rejection(t.db.query(endless(t), {}, { signal: controller.signal }), 'CANCELLED')
          await started()
          controller.abort()
          await stopped
        })
        await rejection(nested, 'TRANSACTION_ABORTED')
      })
      expect(await ids()).toEqual([1])
    })

    it('works when the abort comes before the server has started', async () => {
      const db = t.open(ONE)
      for (let round = 0; round < 5; round++) {
        await db.ping()
        const controller = new AbortController()
        const stopped = rejection(db.query(`${endless(t)} -- ${round}`, {}, { signal: controller.signal }), 'CANCELLED')
        controller.abort()
        await stopped
      }
      expect(await isRunning(t, endless(t))).toBe(false)
    })

    it('never harms the next statement, and tells the truth about a write', async () => {
      const db = t.open(ONE)
      const pause = t.pick({
        postgres: 'select 0 from pg_sleep(0.005)',
        mssql: "waitfor delay '00:00:00.005'; select 0",
        default: 'select sleep(0.005)',
      })
      const stored = []
      for (let id = 0; id < 60; id++) {
        const controller = new AbortController()
        const write = db.execute(INSERT, { id }, { signal: controller.signal }).then(
          () => stored.push(id),
          (error) => expect(error.code).toBe('CANCELLED'),
        )
        const next = db.executeScalar(pause)
        if (id % 3 > 0) await (id % 3 === 1 ? new Promise(setImmediate) : sleep(1))
        controller.abort()
        await write
        expect(await next).toBe(0)
      }
      expect(await ids()).toEqual(stored)
    })
  },
  SERVERS,
)
