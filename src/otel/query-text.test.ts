import { mssql, mysql, postgres } from 'quern'
import { expect, it } from 'vitest'
import { queryText } from './query-text.js'

const [PG, MY, MS] = [postgres, mysql, mssql].map((source) => source(`${source.name}://u:p@h/d`).dialect.lexical)

it.each([
  [
    PG,
    "select $1, $$a$$, e'b\\'c', 0x1f -- d\nfrom s.\"T\" join u using (k) for update",
    'select $1, ?, ?, ? from s."T" join u using (k) for update',
    'SELECT T u',
  ],
  [
    MY,
    'insert into `t` values ("a\\"b", ?) on duplicate key update n = 2 # c',
    'insert into `t` values (?, ?) on duplicate key update n = ?',
    'INSERT t',
  ],
  [
    MS,
    "with c as (select N'a' x from [t]) delete from u where v = @p1",
    'with c as (select N? x from [t]) delete from u where v = @p1',
    'SELECT t DELETE u',
  ],
  [PG, "select 'never closed", undefined, undefined],
])('takes the values out of statement %#', (rules, sql, text, summary) => {
  expect(queryText(sql, rules)).toEqual({ text, summary })
})
