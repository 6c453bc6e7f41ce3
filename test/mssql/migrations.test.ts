import { migrate } from 'quern'
import { expect, it } from 'vitest'
import { filesOf } from '../migrations/folder.js'
import { rejection } from '../support/failure.js'
import { useResponder } from '../support/tds/use-responder.js'

const wire = useResponder()
const PARTS =
  /^select db_name|^create table \S+|sp_getapplock.*'(?:Transaction|Session)'|sp_releaseapplock|select name, checksum|insert into \S+|update \S+|^(?:begin|commit|rollback|create view|alter database)/

/** Answers as an empty database does, whose lock is taken at first. */
function listen() {
  const sent = []
  let tries = 0
  wire.server.on(/./, ({ sql }) => {
    sent.push(PARTS.exec(sql)?.[0].replace(/ @.* '/, " '") ?? sql)
    if (sql.startsWith('select db_name'))
      return { columns: { d: 'nvarchar(128)', s: 'nvarchar(128)', id: 'int' }, rows: [['shop', 'dbo', null]] }
    if (sql.includes('sp_getapplock')) return { columns: { status: 'int' }, rows: [[tries++ === 0 ? -1 : 0]] }
    if (sql.includes('broken')) return { error: { number: 102, message: 'Incorrect syntax.' } }
    const transaction = /^(begin|commit|rollback)/.exec(sql)?.[1]
    return transaction ? { transaction } : []
  })
  return sent
}

it('runs the batches of a file and its record in one transaction, which holds the lock', async () => {
  const sent = listen()
  const files = await filesOf({ '1.sql': 'create table t (id int)\r\nGO\r\ncreate view v as select id from t\r\nGO' })
  expect(await migrate(wire.db, files)).toEqual({ applied: ['1'] })
  const [lock, table] = ["sp_getapplock 'Transaction'", '[shop].[dbo].[quern_migration]']
  expect(sent).toEqual([
    ...['select db_name', 'begin', lock, 'rollback', 'begin', lock, 'select db_name', `create table ${table}`],
    ...['select name, checksum', 'create table t', 'create view', `insert into ${table}`, 'commit'],
  ])
})

it('rolls a failed file back, and names the line of its batch', async () => {
  const sent = listen()
  const error = await rejection(
    migrate(wire.db, await filesOf({ '1.sql': 'create table t (id int)\nGO\nexec broken' })),
    'DATABASE',
  )
  expect([error.message, sent.at(-1)]).toEqual([expect.stringContaining('line 3 of 1.sql'), 'rollback'])
})

it("holds the session's lock for a file with no transaction, and marks each batch before it is sent", async () => {
  const sent = listen()
  await migrate(
    wire.db,
    await filesOf({ '1.sql': '-- quern: no-transaction\nalter database current set allow_snapshot_isolation on' }),
  )
  const steps = sent.slice(sent.indexOf('select name, checksum') + 1).map((step) => step.split(' ')[0])
  expect(sent).toContain("sp_getapplock 'Session'")
  expect(steps).toEqual(['insert', 'update', '--', 'update', 'update', 'sp_releaseapplock'])
})

it("ends a batch at another tool's divider", async () => {
  const sent = listen()
  await migrate(
    wire.db,
    await filesOf({ '1.sql': 'create table t (id int);\n--> statement-breakpoint\ncreate view v as select id from t' }),
  )
  expect(sent).toEqual(expect.arrayContaining(['create table t', 'create view']))
})
