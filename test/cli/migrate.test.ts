import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { connect } from 'quern'
import { expect, it, onTestFinished } from 'vitest'
import { folderOf } from '../migrations/folder.js'
import { describeTargets } from '../support/targets.js'
import { quern } from './quern.js'

const FILES = { 'm/001_log.sql': 'create table log (n integer)', 'm/002_row.sql': 'insert into log values (1)' }
const MIGRATE = ['migrate', '--migrations', 'm/*.sql']

it('migrates each database of a list, goes on past a failure, and counts', async () => {
  const cwd = folderOf(FILES)
  const [a, b, c] = ['a', 'b', 'c'].map((name) => `sqlite:${join(cwd, name)}.db`)
  writeFileSync(
    join(cwd, 'tenants.txt'),
    Buffer.from(`\uFEFF# Shops\r\n${a}\r\n\r\n "${b}" \r\n${c}\r\n${a}`, 'utf16le'),
  )
  expect(await quern(cwd, MIGRATE, { DATABASE_URL: a })).toEqual({
    status: 0,
    out: `${a}: applied 001_log, 002_row\n1 done, 0 up to date, 0 failed\n`,
    err: '',
  })
  await using taken = connect(b)
  await taken.executeScript('create table log (n integer)')
  const all = [...MIGRATE, '--tenants', 'tenants.txt']
  expect((await quern(cwd, [...all, '--dry-run'])).out).toMatch(/2 pending, 1 up to date, 0 failed\n$/)
  const { status, out, err } = await quern(cwd, all, {}, true)
  expect([status, out]).toEqual([
    1,
    expect.stringMatching(/b\.db: FAILED: .*line 1 of m\/001_log.sql.*1 done, 1 up to date, 1 failed\n$/s),
  ])
  expect(err).toContain('3 of 3, 1 failed')
  const baselined = await quern(cwd, [...MIGRATE, '--db', b, '--baseline', '001_log', '--json'])
  expect(JSON.parse(baselined.out)).toEqual([{ database: b, applied: ['002_row'] }])
})

it('takes its settings from package.json, with variables', async () => {
  const cwd = folderOf({
    ...FILES,
    'package.json': JSON.stringify({ quern: { db: '$SHOP', migrations: 'm/*.sql', outOfOrder: true } }),
  })
  expect(await quern(cwd, ['migrate'], { SHOP: 'sqlite::memory:' })).toMatchObject({
    status: 0,
    out: expect.stringContaining('1 done'),
  })
  expect(await quern(cwd, ['migrate'])).toMatchObject({ status: 2, err: expect.stringContaining('SHOP') })
})

it.each([
  [[], /Name a command/],
  [['migrat'], /Did you mean "migrate"/],
  [['migrate', '--db', 'sqlite::memory:'], /--migrations/],
  [MIGRATE, /Name a database/],
  [[...MIGRATE, '--dryrun'], /Did you mean --dry-run/],
  [[...MIGRATE, '--dry-run=false'], /takes no value/],
  [[...MIGRATE, '--db', '--dry-run'], /needs a value/],
  [[...MIGRATE, 'm/002_row.sql'], /in quotes/],
  [['migrate', '--migrations', 'none/*.sql', '--db', 'sqlite::memory:'], /No .sql file matches/],
  [[...MIGRATE, '--tenants', 'm/001_log.sql'], /001_log.sql:1: /],
  [[...MIGRATE, '--db', 'sqlite::memory:', '--schemas', 't_*'], /has no schemas/],
])('refuses the call %j', async (args, message) => {
  expect(await quern(folderOf(FILES), args)).toEqual({ status: 2, out: '', err: expect.stringMatching(message) })
})

it('has help', async () => {
  expect(await quern('.', ['migrate', '--help'])).toMatchObject({
    status: 0,
    out: expect.stringContaining('--out-of-order'),
  })
})

describeTargets(
  'quern migrate',
  (t) => {
    it.runIf(t.target.ownsConnections)('runs in every schema that matches', async () => {
      const prefix = `m${Math.random().toString(36).slice(2, 8)}`
      const schemas = ['_1', '_2', 'x'].map((end) => prefix + end)
      for (const schema of schemas) await t.db.execute(`create schema ${schema}`)
      onTestFinished(() =>
        Promise.all(
          schemas.map((schema) => t.db.execute(`drop schema ${schema}${t.is('postgres') ? ' cascade' : ''}`)),
        ),
      )
      const run = (pattern) => quern(folderOf(FILES), [...MIGRATE, '--db', t.url, '--schemas', pattern])
      expect((await run(`${prefix}_*`)).out).toMatch(/2 done, 0 up to date, 0 failed\n$/)
      expect((await run(`${prefix}*`)).out).toMatch(/1 done, 2 up to date, 0 failed\n$/)
      for (const schema of schemas) expect(await t.db.query(`select n from ${schema}.log`)).toEqual([{ n: 1 }])
      expect((await run('nothing*')).status).toBe(2)
    })

    it('shows no password for a database that refuses it', async () => {
      const url = Object.assign(new URL(t.url), { username: 'nobody', password: 'hunter2' }).href
      for (const args of [
        [...MIGRATE, '--db', url],
        [...MIGRATE, `--db=${url}`, '--schemas', '*'],
        [url],
        ['migrate', url],
      ]) {
        const { status, out, err } = await quern(folderOf(FILES), args)
        expect([status, out + err]).toEqual([2, expect.not.stringContaining('hunter2')])
      }
    })
  },
  ['postgres', 'mysql'],
)
