import { connect } from 'quern'
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { rejection } from '../support/failure.js'
import { isSelected } from '../support/selection.js'
import { freePort } from '../support/server.js'
import { findMysql, startMysql, startPostgres } from '../support/servers.js'
import { startStandby } from './standby.js'

const portOf = (server) => Number(new URL(server.url).port)
const listing = (servers, query) =>
  `${servers[0].url.replace(/@[^/]*/, `@${servers.map(({ url }) => new URL(url).host).join()}`)}?${query}`

function open(target, options) {
  const db = connect(target, options)
  onTestFinished(() => db.close())
  return db
}

describe.runIf(isSelected('postgres'))('a primary and its standby', () => {
  let primary
  let standby
  let absent
  const where = (db) => db.executeScalar('select inet_server_port()')

  beforeAll(async () => {
    primary = await startPostgres()
    await using db = connect(primary.url)
    await db.executeScript('create table item (id integer primary key)')
    standby = await startStandby(primary)
    absent = { url: Object.assign(new URL(primary.url), { port: await freePort() }).href }
  }, 120_000)
  afterAll(async () => {
    for (const server of [standby, primary]) await server?.stop()
  })

  it.each([
    ['any', 'standby'],
    ['read-write', 'primary'],
    ['primary', 'primary'],
    ['prefer-primary', 'primary'],
    ['read-only', 'standby'],
    ['prefer-standby', 'standby'],
  ])('give %s the %s, past a host that is down', async (role, name) => {
    const db = open(listing([absent, standby, primary], `target_session_attrs=${role}`))
    expect(await where(db)).toBe(portOf({ primary, standby }[name]))
  })

  it('settle for the primary only where a standby is merely preferred', async () => {
    expect(await where(open(listing([primary, absent], 'target_session_attrs=prefer-standby')))).toBe(portOf(primary))
    const { message } = await rejection(
      where(open(listing([primary, absent], 'target_session_attrs=standby'))),
      'CONNECTION',
    )
    expect(message).toMatch(new RegExp(`:${portOf(primary)} is not standby; .*:${portOf(absent)}: .*ECONNREFUSED`))
  })

  it('share connections with load_balance_hosts', async () => {
    const db = open(listing([primary, standby], 'load_balance_hosts=random'), { pool: { maxLifetimeMs: 1 } })
    const ports = new Set()
    await vi.waitFor(async () => expect(ports.add(await where(db)).size).toBe(2), { timeout: 20_000, interval: 5 })
  })

  it('hand over the writes once the standby is promoted and the primary is fenced', async () => {
    const db = open(listing([primary, standby], 'target_session_attrs=read-write'), { pool: { checkAfterIdleMs: 0 } })
    const insert = (id) => db.executeScalar('insert into item values (@id) returning inet_server_port()', { id })
    expect(await Promise.all([1, 2, 3].map(insert))).toEqual(Array(3).fill(portOf(primary)))
    const [old, promoted] = [open(primary.url), open(standby.url)]
    await vi.waitFor(async () => expect(await promoted.executeScalar('select count(*) from item')).toBe(3), 20_000)
    await promoted.query('select pg_promote()')
    await old.execute('alter system set default_transaction_read_only = on')
    await old.query('select pg_reload_conf()')
    await vi.waitFor(async () => expect(await old.executeScalar('show transaction_read_only')).toBe('on'), 20_000)

    expect((await rejection(insert(4), 'DATABASE')).message).toContain('read-only')
    expect(await Promise.all([4, 5, 6].map(insert))).toEqual(Array(3).fill(portOf(standby)))
    expect(await promoted.executeScalar('select count(*) from item')).toBe(6)
  })
})

describe.runIf(isSelected('mysql') && findMysql() !== undefined)('two MySQL servers', () => {
  it('hand over the writes when they swap read_only', async () => {
    const servers = await Promise.all([startMysql(), startMysql()])
    onTestFinished(() => Promise.all(servers.map((server) => server.stop())))
    const admins = servers.map(({ url }) => open(url))
    for (const admin of admins) {
      await admin.executeScript(`create table item (id integer primary key);
        create user app@localhost; grant insert on quern.* to app@localhost`)
    }
    const lead = (index) =>
      Promise.all(admins.map((admin, at) => admin.execute(`set global read_only = ${Number(at !== index)}`)))
    const db = open(listing(servers, 'target_session_attrs=read-write').replace('root@', 'app@'), {
      pool: { checkAfterIdleMs: 0 },
    })
    const insert = (id) => db.execute('insert into item values (@id)', { id })
    await lead(1)
    await Promise.all([1, 2].map(insert))
    await lead(0)
    await rejection(insert(3), 'DATABASE')
    await Promise.all([3, 4, 5].map(insert))
    expect(await Promise.all(admins.map((admin) => admin.executeScalar('select count(*) from item')))).toEqual([3, 2])
  }, 120_000)
})
