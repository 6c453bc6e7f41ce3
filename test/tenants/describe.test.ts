import { createTenants } from 'quern'
import { expect, it } from 'vitest'
import { describeTargets } from '../support/targets.js'

describeTargets(
  'describe for a tenant',
  (t) => {
    if (!t.target.ownsConnections) return void it.skip('is given a URL')

    it("sees that tenant's schema on a shared connection", async () => {
      const prefix = `d${Math.random().toString(36).slice(2, 8)}_`
      const tenants = createTenants({
        resolve: (id) => ({ target: t.url, schema: prefix + id }),
        options: { pool: { max: 1 } },
      })
      const types = { a: 'integer not null', b: 'text' }
      try {
        for (const [id, type] of Object.entries(types)) {
          await t.db.executeScript(`create schema ${prefix}${id}; create table ${prefix}${id}.owner (n ${type})`)
        }
        const columnsOf = async (id) =>
          (await tenants.run(id, () => tenants.db.describe('select n from owner'))).columns
        expect(await columnsOf('a')).toEqual([{ name: 'n', type: 'int', nullable: false }])
        expect(await columnsOf('b')).toEqual([{ name: 'n', type: 'text', nullable: true }])
      } finally {
        await tenants.close()
        for (const id in types)
          await t.db.executeScript(`drop schema if exists ${prefix}${id}${t.is('postgres') ? ' cascade' : ''}`)
      }
    })
  },
  ['postgres', 'mysql'],
)
