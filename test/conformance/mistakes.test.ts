import { column, shape } from 'quern'
import { expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

describeTargets('a mistake in a call', (t) => {
  function listening() {
    const told = []
    return { told, db: t.open({ onError: (error) => told.push(`${error.code}: ${error.message}`) }) }
  }

  it('reports an unknown option once, with the nearest right one, and still runs', async () => {
    const { db, told } = listening()
    for (let n = 0; n < 2; n++) expect(await db.executeScalar('select 1', {}, { timeout: 1000 })).toBe(1)
    await db.execute('select 1', {}, { timeout: 1, abortSignal: AbortSignal.abort() })
    await db.queryPage('select 1 as n order by n', {}, { page: 1, size: 5, maxsize: 1 })
    await db.executeScript('select 1', { transaction: true })
    expect(told).toEqual([
      expect.stringMatching(/^CONFIG: .*"timeout".*Did you mean "timeoutMs"/),
      expect.stringMatching(/"abortSignal".*Did you mean "signal"/),
      expect.stringMatching(/"maxsize".*Did you mean "maxSize"/),
      expect.stringMatching(/"transaction".*It takes/),
    ])
  })

  it('reports an option among the parameters', async () => {
    const { db, told } = listening()
    const as = shape({ n: column.text() })
    for (let n = 0; n < 2; n++) expect(await db.query('select @n as n', { n, as })).toEqual([{ n }])
    await db.query('select 1 as n', { timeoutMs: 5 })
    expect(told).toEqual([
      expect.stringMatching(/"as" was given among/),
      expect.stringMatching(/"timeoutMs" was given among/),
    ])
  })

  it('says nothing of right calls, or of values that only share a name with an option', async () => {
    const { db, told } = listening()
    await db.query('select 1 as n', {}, { timeoutMs: 5000, replica: true, unset: undefined })
    await db.query('select @timeoutMs as n', { timeoutMs: 5 })
    await db.query('select @id as n', { id: 1, as: 'guest', signal: 3, replica: true })
    expect(told).toEqual([])
  })

  it('lets an afterCommit action close the database', async () => {
    const { db, told } = listening()
    await db.transaction((tx) => tx.afterCommit(() => db.transaction((inner) => inner.afterCommit(() => db.close()))))
    await rejection(db.query('select 1'), 'CLOSED')
    expect(told).toEqual([])
  })
})

describeTargets(
  "a client's command in a script",
  (t) => {
    if (t.target.name === 'pglite') return void it.skip('is for a dialect to know')
    const [tool, lines] = t.pick({
      postgres: ['psql', ['\\c shop', '\\i other.sql', "\\echo don't", 'select 1 \\gset']],
      default: ['sqlite3', ['.read other.sql', ".print don't", '  .mode csv']],
    })
    it.each(lines)('is refused before anything runs: %s', async (line) => {
      const error = await rejection(
        t.db.executeScript(`create table early (id integer);\r\n-- next\r\n${line}\r\nselect 1`),
        'UNSUPPORTED',
      )
      expect(error.message).toContain(`"${/[\\.]\w+/.exec(line)[0]}" at line 3`)
      expect(error.message).toContain(tool)
      await rejection(t.db.query('select * from early'), 'DATABASE')
    })

    it('is not looked for in strings or comments', async () => {
      await t.db.executeScript("create table kept as select '\n\\c a;\n.read b' as body /*\n\\i c;\n.quit */")
      expect(await t.db.executeScalar('select body from kept')).toBe('\n\\c a;\n.read b')
    })
  },
  ['postgres', 'sqlite'],
)
