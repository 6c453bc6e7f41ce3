import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { repository } from 'quern'
import { expect, it } from 'vitest'
import { folderWith } from '../support/folders.js'
import { describeTargets } from '../support/targets.js'
import { compile } from './project.js'
import { quern } from './quern.js'

const HOSTILE = [
  'select',
  'two words',
  'it\'s "x" `y` */ $\u007bz} \\',
  'constructor',
  '__proto__',
  'first_name',
  'firstName',
  '1st',
  '@at',
]

describeTargets('quern entities', (t) => {
  if (!['sqlite', 'postgres', 'mysql'].includes(t.target.name)) return void it.skip('needs only a URL')
  const quote = (name) => (t.is('mysql') ? `\`${name.replaceAll('`', '``')}\`` : `"${name.replaceAll('"', '""')}"`)
  t.schema(`
    ${t.is('postgres') ? "create type mood as enum ('calm', 'it''s'); create domain cents as numeric(8,2) not null;" : ''}
    create table invoice (id ${t.types.key}, total ${t.pick({ postgres: 'cents', default: 'decimal(8,2) not null' })},
      twice decimal(9,2) generated always as (total * 2) stored, paid ${t.types.boolean} not null default false,
      mood ${t.pick({ postgres: 'mood', mysql: "enum('calm', 'it''s')", default: 'text' })},
      issued ${t.types.timestamp}, due date, notes ${t.types.json}, scan ${t.types.binary}, views bigint);
    create table invoice_line (invoice_id integer not null, line integer not null, primary key (invoice_id, line));
    create table ${quote('invoice line')} (id integer primary key, ${HOSTILE.map((name) => `${quote(name)} integer`)});
    create table ${quote("1'*/")} (id integer primary key);
    create table infer (at date not null);
    create view unpaid as select i.id, l.line from invoice i left join invoice_line l on l.invoice_id = i.id;
    ${t.pick({
      postgres: `create table reading (id integer primary key, tags text[] not null, moods mood[], exact numeric, "A" inet, a interval)
          partition by range (id);
        create table reading_low partition of reading for values from (0) to (10);
        comment on table invoice is E'*/ throw 1\\n/*'; create schema other; create table other.far (id serial primary key)`,
      mysql: "alter table invoice comment '*/ throw 1\\n/*'",
      default: '',
    })}`)
  const written = async (...flags) => {
    const folder = folderWith({})
    const outcome = await quern(folder, ['entities', '--out', 'entities.ts', '--db', t.url, ...flags])
    expect(outcome).toMatchObject({ status: 0, err: '' })
    const path = join(folder, 'entities.ts')
    return { folder, text: readFileSync(path, 'utf8'), module: await import(path) }
  }

  it('writes a module that compiles, with a name of its own for each table', async () => {
    const { folder, module, text } = await written('--naming', 'camelCase')
    expect(compile(folder)).toBe('')
    const names = [
      'Infer2',
      'Invoice',
      'InvoiceLine',
      'InvoiceLine2',
      ...(t.is('postgres') ? ['Reading'] : []),
      'Table1',
      'Unpaid',
    ]
    expect(Object.keys(module).sort()).toEqual(names)
    expect(text).toContain('Unpaid = shape({\n  id: column.int(),\n  line: column.int().nullable(),')
    expect(text).toContain('total: column.decimal(8, 2),')
    if (!t.is('sqlite')) expect(text).toContain("column.enum(['calm', 'it\\'s']).nullable()")
  })

  it('takes rows in and gives them back through a repository', async () => {
    const { module } = await written()
    const invoice = {
      total: '1.50',
      mood: "it's",
      issued: new Date(0),
      due: '2031-03-01',
      notes: { a: 1 },
      scan: Buffer.from('x'),
      views: 2n ** 60n,
    }
    const invoices = repository(t.db, module.Invoice)
    const id = await invoices.insert(invoice)
    expect(await invoices.get(id)).toEqual({ ...invoice, id, twice: '3.00', paid: false })
    const names = HOSTILE.map((name) => (name in Object.prototype ? `${name}2` : name))
    const rows = [
      [module.InvoiceLine, { id: 1, ...Object.fromEntries(names.map((name, at) => [name, at])) }, 1],
      [module.InvoiceLine2, { invoice_id: id, line: 1 }, { invoice_id: id, line: 1 }],
      [module.Reading, { id: 1, tags: ['a', null], moods: ['calm'], exact: '1.25', A: '10.0.0.1', a: '1 day' }, 1],
    ]
    for (const [entity, row, key] of rows.filter(([one]) => one)) {
      await repository(t.db, entity).insert(row)
      expect(await repository(t.db, entity).get(key)).toEqual(row)
    }
    expect(await t.db.query('select * from unpaid', {}, { as: module.Unpaid })).toEqual([{ id, line: 1 }])
  })

  it('narrows by table and schema', async () => {
    expect(Object.keys((await written('--tables', 'invoice_*')).module)).toEqual(['InvoiceLine'])
    expect((await quern(folderWith({}), ['entities', '--out', 'e.ts', '--db', t.url, '--tables', 'x*'])).status).toBe(2)
    if (t.is('postgres'))
      expect(await repository(t.db, (await written('--schema', 'other')).module.Far).insert({})).toBe(1)
  })
})
