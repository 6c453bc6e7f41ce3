import { expect, it, onTestFinished } from 'vitest'
import { startPgBouncer } from '../scale/pgbouncer.js'
import { canRun } from '../scale/programs.js'
import { describeTargets } from '../support/targets.js'
import { runTenants } from './tenant-run.js'

const SMALL = { seed: 1, tenants: 40, callers: 50, statements: 5000 }

describeTargets(
  'tenants on one pool, under faults',
  (t) => {
    if (!t.target.ownsConnections) return void it.skip('are given a URL')
    async function expectApart(goal) {
      const { problems, rowsRead, rowsWritten, errors } = await runTenants(t.url, { ...SMALL, ...goal })
      expect(problems).toEqual([])
      expect(Math.min(rowsRead, rowsWritten)).toBeGreaterThan(500)
      expect(Object.keys(errors)).toContain('CONNECTION')
    }

    const designs = t.is('postgres') ? ['schema', 'settings'] : ['schema']
    it.each(designs)('never run as another, by %s', (design) => expectApart({ design }))
    it.runIf(t.is('postgres')).each(designs)('nor when pipelined, by %s', (design) =>
      expectApart({ design, pipeline: true }),
    )
    it.runIf(t.is('postgres') && canRun('pgbouncer', 'PgBouncer')).each(designs)(
      'nor behind PgBouncer, by %s',
      async (design) => {
        const pooler = await startPgBouncer(t.url)
        onTestFinished(pooler.stop)
        await expectApart({ design, through: pooler.urlOf('shop') })
      },
    )
  },
  ['postgres', 'mysql'],
)
