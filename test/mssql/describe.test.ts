import { expect, it } from 'vitest'
import { moduleLines } from '../../cli/src/entities/module.js'
import { readTables } from '../../cli/src/entities/read-tables.js'
import { rejection } from '../support/failure.js'
import { recordTsql } from '../support/record-tsql.js'
import { useResponder } from '../support/tds/use-responder.js'

const wire = useResponder()
const SUGGESTED = { name: 'nvarchar(128)', suggested_system_type_name: 'nvarchar(256)' }
const RESULT = { is_hidden: 'bit', name: 'nvarchar(128)', is_nullable: 'bit', system_type_name: 'nvarchar(256)' }

/** Answers both procedures, and keeps the arguments of each. */
function listen(parameters, rows) {
  const sent = []
  const reply = (step) => (request) => {
    const values = request.parameters.map(({ value }) => value)
    sent.push(values)
    recordTsql(values[0])
    return step
  }
  wire.server.on('sp_describe_undeclared_parameters', reply(parameters))
  wire.server.on('sp_describe_first_result_set', reply(rows))
  return sent
}

it('names each use of a parameter apart, and declares the suggested types', async () => {
  const sent = listen(
    {
      columns: SUGGESTED,
      rows: [
        ['@_p1', 'int'],
        ['@_p2', 'decimal(10,2)'],
      ],
    },
    {
      columns: RESULT,
      rows: [
        [false, 'title', false, 'nvarchar(200)'],
        [false, 'n', true, 'int'],
        [false, 'top', true, 'money'],
      ],
    },
  )
  const list = 'select title, count(*) as n, max(price) as [top] from album'
  expect(
    await wire.db.describe(`${list} where id = @id or artist_id = @id or price in @prices group by title`),
  ).toEqual({
    parameters: [
      { name: 'id', list: false, type: 'int' },
      { name: 'prices', list: true, type: 'decimal' },
    ],
    columns: [
      { name: 'title', type: 'text', nullable: false },
      { name: 'n', type: 'int', nullable: false },
      { name: 'top', type: 'decimal', nullable: true },
    ],
  })
  expect(new Set(sent[0][0].match(/@\w+/g)).size).toBe(3)
  expect(sent[1]).toEqual([
    `${list} where id = @_p1 or artist_id = @_p1 or price in (@_p2) group by title`,
    '@_p1 int, @_p2 decimal(10,2)',
  ])
})

it('goes on where no type can be suggested, and rejects with a real fault', async () => {
  const sent = listen(
    { error: { number: 11503, message: 'The parameter type cannot be deduced.' } },
    { error: { number: 207, message: "Invalid column name 'nmae'." } },
  )
  const error = await rejection(wire.db.describe('select top (@n) nmae, @a + @b from artist'), 'DATABASE')
  expect([error.code, error.message]).toEqual(['DATABASE', "Invalid column name 'nmae'."])
  expect(sent[1][1]).toMatch(/^@_p1 int, @_p2 nvarchar/)
})

it('calls a result that the server cannot tell unsupported', async () => {
  listen([], { error: { number: 11525, message: 'The metadata could not be determined.' } })
  await rejection(wire.db.describe('select * from #work'), 'UNSUPPORTED')
})

it('reads the catalogue for quern entities', async () => {
  wire.server.on('is_ms_shipped', { columns: { name: 'nvarchar(128)' }, rows: [['order line']] })
  const types = [
    'nvarchar(2)',
    'nvarchar(128)',
    'nvarchar(128)',
    'smallint',
    'tinyint',
    'tinyint',
    'bit',
    'bit',
    'nvarchar(9)',
    'bit',
  ]
  wire.server.on('sys.columns', {
    columns: types.map((type, at) => [`c${at}`, type]),
    rows: [
      ['U ', 'id', 'int', 4, 10, 0, false, true, 'generated', false],
      ['U ', 'note', 'nvarchar', 100, 0, 0, true, false, null, false],
      ['U ', 'total', 'decimal', 9, 10, 2, false, false, 'computed', false],
    ],
  })
  const tables = await readTables(wire.db, 'sales', () => true, expect.unreachable)
  expect(moduleLines(tables, 'sales', undefined).slice(2, 7)).toEqual([
    "export const OrderLine = entity('order line', {",
    '  id: column.int().key().generated(),',
    '  note: column.varchar(50).nullable(),',
    '  total: column.decimal(10, 2).readOnly(),',
    "}, { schema: 'sales' })",
  ])
})
