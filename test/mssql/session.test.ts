import { expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { useResponder } from '../support/tds/use-responder.js'

const wire = useResponder()

function counted() {
  const opened = { count: 0 }
  return {
    opened,
    db: wire.open({ pool: { max: 1 }, onConnect: (c) => c.execute('set textsize 9000').then(() => opened.count++) }),
  }
}

it.each([
  ['set language German; create table t (id int)', 2],
  ['use other\ngo\ncreate table t (id int)', 2],
  ['set rowcount 1', 2],
  ['set nocount, implicit_transactions on', 2],
  ['set language German\ngo\nset lock_timeout 5', 1],
  ['declare @n int; set @n = 1; update t set n = 1; update t set t.n += 1', 1],
  ['create procedure p as set rowcount 1', 1],
])('after the script %j, the next call is on connection %i', async (script, count) => {
  const { db, opened } = counted()
  await db.executeScript(script)
  await db.execute('select 1')
  expect(opened.count).toBe(count)
})

it('keeps a pinned connection and what its script has set', async () => {
  const { db, opened } = counted()
  await db.withConnection(() => db.executeScript('set language German; create table #t (id int)'))
  await db.execute('select 1')
  expect(opened.count).toBe(1)
})

it.each([':r other.sql', "  :setvar Name don't", '!! dir'])(
  'refuses the sqlcmd line %j before anything runs',
  async (line) => {
    const { db, opened } = counted()
    const error = await rejection(db.executeScript(`create table t (id int)\r\ngo\r\n${line}`), 'UNSUPPORTED')
    expect(error.message).toMatch(/"(:r|:setvar|!!)" at line 3.*sqlcmd/)
    expect(opened.count).toBe(0)
  },
)

it.each([
  ['cannot parse', [164, 0, 0]],
  // A login's acknowledgement.
  ['does not expect', [0xad, 10, 0, 1, 0x74, 0, 0, 4, 0, 16, 0, 0, 1]],
])('rejects a reply with a token that the driver %s, and drops the connection', async (_title, bytes) => {
  const { db, opened } = counted()
  wire.server.on('for browse', [{ columns: { id: 'int' }, rows: [[1]] }, { bytes }])
  wire.server.on('select 2', { columns: { id: 'int' }, rows: [[2]] })
  const sql = 'select id from t for browse'
  expect((await rejection(db.query(sql), 'DATABASE')).message).toContain("cannot read the server's reply")
  const streamed = async () => {
    for await (const row of db.stream(sql)) expect(row).toEqual({ id: 1 })
  }
  await rejection(streamed(), 'DATABASE')
  expect(await db.executeScalar('select 2')).toBe(2)
  expect(opened.count).toBe(3)
})
