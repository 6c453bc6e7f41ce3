import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { loadSql, migrate } from 'quern'
import { expect, it } from 'vitest'
import { randomFrom } from '../faults/random.js'
import { describeTargets } from '../support/targets.js'
import { emptyDatabase, folderOf } from './folder.js'

const COUNT = 24
const range = (length) => Array.from({ length }, (_, n) => n)
/** It says when it starts, and goes slowly, so that a kill lands inside. */
const PROGRAM = `import { connect, loadSql, migrate } from 'quern'
const files = await loadSql('*.sql', { cwd: process.argv[2] })
const pause = new Int32Array(new SharedArrayBuffer(4))
const db = connect(process.argv[1], { onQuery: () => Atomics.wait(pause, 0, 0, 1) })
await db.ping()
process.stdin.once('data', () => migrate(db, files).catch((error) => console.error(error.code)).then(() => process.exit()))
console.log('ready')`

/** Every third has no transaction. Nothing makes the rows unique, so that one stored twice would show. */
const FILES = Object.fromEntries(
  range(COUNT).map((n) => [
    `${n}.sql`,
    `${n % 3 === 2 ? '-- quern: no-transaction' : ''}\ncreate table t${n} (n integer);\ninsert into t${n} values (1);\nupdate t${n} set n = n + 1;`,
  ]),
)

describeTargets(
  'migrating processes that are killed',
  (t) => {
    it.runIf(t.target.ownsConnections)(
      'end as one clean run does, or name the statement in doubt',
      { timeout: 240_000 },
      async () => {
        const { db, url } = await emptyDatabase(t)
        const cwd = folderOf(FILES)
        const files = await loadSql('*.sql', { cwd })
        const random = randomFrom(Number(process.env.QUERN_SEED ?? 1), 'kills')
        const pending = async () => (await migrate(db, files, { dryRun: true })).pending.length
        let [rounds, errors] = [0, '']
        for (; (await pending()) > 0; rounds++) {
          const children = range(4).map(() => spawn(process.execPath, ['--input-type=module', '-e', PROGRAM, url, cwd]))
          const exits = children.map((child) => once(child, 'close'))
          await Promise.all(children.map((child) => once(child.stdout, 'data')))
          for (const child of children) {
            child.stderr.on('data', (text) => {
              errors += text
            })
            child.stdin.write('go')
          }
          await Promise.all(
            children.map((child) => sleep(random() * (60 + 30 * rounds)).then(() => child.kill('SIGKILL'))),
          )
          await Promise.all(exits)
          await settleDoubt(db, cwd)
        }
        expect(errors.replaceAll('MIGRATION\n', '')).toBe('')
        expect(rounds).toBeGreaterThan(1)
        for (const n of range(COUNT)) expect(await db.query(`select n from t${n}`)).toEqual([{ n: 2 }])
        const recorded = 'select count(*) from quern_migration where applied_at is not null and statements_done is null'
        expect(await db.executeScalar(recorded)).toBe(COUNT)
      },
    )
  },
  ['postgres', 'mysql', 'sqlite'],
)

/** Does as a person would: looks whether the statement that the error names took effect, and says so. */
async function settleDoubt(db, cwd) {
  const [name] = await db.query('select name from quern_migration where in_doubt = 1').catch(() => [])
  if (name === undefined) return
  const files = await loadSql(`${name.name}.sql`, { cwd })
  const error = await migrate(db, files).then(
    () => undefined,
    (failure) => failure,
  )
  // The server may have been finishing the dead process's last statement.
  if (error === undefined) return
  expect(error.message).toContain(`line 2 of ${name.name}.sql is unknown`)
  const made = await db.query(`select * from t${name.name}`).then(
    () => true,
    () => false,
  )
  await migrate(db, files, { lostStatement: made ? 'skip' : 'retry' })
}
