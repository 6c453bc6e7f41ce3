import { once } from 'node:events'
import { createConnection, createServer } from 'node:net'
import { connect } from 'quern'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { ONE, until } from '../support/concurrency.js'
import { rejection } from '../support/failure.js'
import { findMysql, startMysql } from '../support/servers.js'
import { describeTargets, targets } from '../support/targets.js'

describeTargets(
  'an error that a routine raises',
  (t) => {
    t.schema(`
      create table log (n integer);
      create procedure p(errno integer) begin
        insert into log values (errno);
        if errno > 0 then
          signal sqlstate 'HY000' set mysql_errno = errno, message_text = 'needs to be re-prepared, mysqld_stmt_execute';
        end if;
      end`)
    t.seed('delete from log')

    it.each([1615, 1243, 1461, 1295, 1053, 1040, 1158, 1927])('is DATABASE, after one run: %i', async (errno) => {
      const db = t.open(ONE)
      const call = (errno) => db.execute('call p(@errno)', { errno })
      const id = await db.executeScalar('select connection_id()')
      await call(0)
      await rejection(call(errno), 'DATABASE')
      expect(await db.executeScalar('select count(*) from log where n > 0')).toBe(1)
      expect(await db.executeScalar('select connection_id()')).toBe(id)
    })
  },
  ['mysql'],
)

describe.runIf(targets.some(({ name }) => name === 'mysql') && findMysql())('two servers behind one address', () => {
  let servers = []
  beforeAll(async () => {
    servers = await Promise.all([startMysql(), startMysql()])
  }, 180_000)
  afterAll(() => Promise.all(servers.map((server) => server.stop())))

  const open = (url) => {
    const db = connect(url, ONE)
    onTestFinished(() => db.close())
    return db
  }

  /** An address that leads each new connection to the server that `choose` picks by its number. */
  async function balance(choose) {
    let count = 0
    const listener = createServer((client) => {
      const server = createConnection({ host: '127.0.0.1', port: Number(new URL(servers[choose(count++)].url).port) })
      client.pipe(server).pipe(client)
      client.on('error', () => server.destroy())
      server.on('error', () => client.destroy())
    }).listen(0, '127.0.0.1')
    await once(listener, 'listening')
    onTestFinished(() => void listener.close())
    return Object.assign(new URL(servers[0].url), { port: listener.address().port }).href
  }

  const idOf = (db) => db.executeScalar('select connection_id()')

  /** A connection to the second server with this number, which that server has not given out yet. */
  async function strangerWith(id) {
    for (;;) {
      const db = open(servers[1].url)
      const own = await idOf(db)
      expect(own).toBeLessThanOrEqual(id)
      if (own === id) return db
      await db.close()
    }
  }

  it.each([
    ['in turn', (count) => count % 2, true],
    ['never the same again', (count) => Math.min(count, 1), false],
  ])('stops only its own statement when they answer %s', async (_title, choose, kept) => {
    // Puts the first server's numbers ahead.
    for (let count = 0; count < 20; count++) await open(servers[0].url).ping()
    const db = open(await balance(choose))
    const id = await idOf(db)
    const stranger = await strangerWith(id)
    const holder = open(servers[1].url)
    await holder.query("select get_lock('gate', 0)")
    const waiting = stranger.executeScalar("select get_lock('gate', 50)")
    await until(() =>
      holder.executeScalar("select count(*) from information_schema.processlist where state = 'User lock'"),
    )

    await rejection(db.query('select sleep(50)', {}, { timeoutMs: 100 }), 'TIMEOUT')
    await holder.query("select release_lock('gate')")
    expect(await waiting).toBe(1)
    expect((await idOf(db)) === id).toBe(kept)
  })
})
