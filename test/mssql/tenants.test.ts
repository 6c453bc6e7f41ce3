import { createTenants, mssql } from 'quern'
import { expect, it, onTestFinished } from 'vitest'
import { rejection } from '../support/failure.js'
import { useResponder } from '../support/tds/use-responder.js'

const wire = useResponder()
const PLACES = {
  a: { schema: 'shop]a', settings: { tenant: "o'a", plan: 2 } },
  b: { settings: { tenant: 'b' } },
  gone: { schema: 'gone' },
  list: { schema: ['x', 'y'] },
}

function setUp() {
  const sent = []
  let connections = 0
  wire.server.on(/./, ({ sql, values }) => {
    sent.push([sql.replaceAll(/exec sys.sp_set_session_context[^;]*; ?/g, '*'), ...values].join('|'))
    if (sql === 'use [gone]') return { error: { number: 911, message: "Database 'gone' does not exist." } }
    return sql === 'select db_name()' ? { columns: { name: 'nvarchar(128)' }, rows: [['home']] } : []
  })
  const target = mssql(wire.server.options)
  const options = { pool: { max: 1 }, onConnect: () => connections++ }
  const tenants = createTenants({ resolve: (id) => ({ target, ...PLACES[id] }), options })
  onTestFinished(() => tenants.close())
  const run = (id, sql) => tenants.run(id, () => tenants.db.execute(sql))
  return { sent, run, connections: () => connections }
}

it('switches the database and the context once for a tenant, and removes what the next one lacks', async () => {
  const { sent, run, connections } = setUp()
  for (const id of ['a', 'a', 'b']) await run(id, `select '${id}'`)
  expect(sent).toEqual([
    'select db_name()',
    'use [shop]]a]',
    "**|tenant|o'a|plan|2",
    "select 'a'",
    "select 'a'",
    'use [home]',
    '**|plan||tenant|b',
    "select 'b'",
  ])
  expect(connections()).toBe(1)
})

it('sends no statement after a switch that fails', async () => {
  const { sent, run } = setUp()
  await run('a', 'select 1')
  expect((await rejection(run('gone', 'delete from t'), 'DATABASE')).message).toContain('gone')
  await rejection(run('list', 'delete from t'), 'UNSUPPORTED')
  expect(sent.join()).not.toContain('delete')
})

it.each(['use other', 'create table #t (id int)', "exec sp_set_session_context 'x', 1", 'set language German'])(
  'gives the next tenant a new connection after %j',
  async (sql) => {
    const { run, connections } = setUp()
    await run('a', sql)
    await run('b', 'select 1')
    expect(connections()).toBe(2)
  },
)
