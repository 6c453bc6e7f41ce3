import { createTenants, loadSql, migrate } from 'quern'
import { expect, it, onTestFinished } from 'vitest'
import { startCountingProxy } from '../faults/round-trips.js'
import { folderWith } from '../support/folders.js'
import { describeTargets } from '../support/targets.js'

describeTargets(
  'tenants on one connection',
  (t) => {
    it.runIf(t.target.ownsConnections)('switch, and find nothing to migrate, in few round trips', async () => {
      const prefix = `r${Math.random().toString(36).slice(2, 8)}_`
      for (const id of ['a', 'b']) {
        await t.db.execute(`create schema ${prefix}${id}`)
        onTestFinished(() => t.db.execute(`drop schema ${prefix}${id}${t.is('postgres') ? ' cascade' : ''}`))
      }
      await using proxy = await startCountingProxy(t.url)
      await using tenants = createTenants({
        resolve: (id) => ({ target: proxy.url, schema: prefix + id }),
        options: { pool: { max: 1, checkAfterIdleMs: 0 } },
      })
      const files = await loadSql('*.sql', { cwd: folderWith({ '1.sql': 'create table owner (name varchar(9))' }) })
      await tenants.each(['a', 'b'], async (name) => {
        await migrate(tenants.db, files)
        await tenants.db.execute('insert into owner values (@name)', { name })
      })
      const tripsOf = (id, work) => proxy.count(() => tenants.run(id, work))
      const read = (id) =>
        tripsOf(id, async () => expect(await tenants.db.executeScalar('select name from owner')).toBe(id))
      const check = (id) => tripsOf(id, async () => expect((await migrate(tenants.db, files)).applied).toEqual([]))

      await read('a')
      expect(await read('b')).toBeLessThanOrEqual(t.is('postgres') ? 1 : 2)
      expect(await read('a')).toBe(1)
      expect(await read('a')).toBe(1)
      await check('a')
      expect(await check('b')).toBeLessThanOrEqual(3)
    })
  },
  ['postgres', 'mysql'],
)
