import module from 'node:module'
import type { Contender, Suite } from '../harness/suite.js'
import bulk from './bulk-5k.js'
import insert from './insert.js'
import oneRow from './one-row.js'
import rows from './rows-5k.js'

type Resolve = (name: string, context: object) => unknown
/** In every Node whose `node:sqlite` Quern can use, but not in the declarations of the oldest supported one. */
const { registerHooks } = module as {
  registerHooks?(hooks: { resolve(name: string, context: object, next: Resolve): unknown }): void
}

/** The same contender, in a process that cannot import better-sqlite3. */
function withoutBetterSqlite3(contender: Contender): Contender {
  return {
    async open(context) {
      let hidden = false
      const resolve = (name: string, from: { parentURL?: string }, next: Resolve): unknown => {
        if (name !== 'better-sqlite3' || !from.parentURL?.includes('/dialects/sqlite/')) return next(name, from)
        hidden = true
        throw new Error('better-sqlite3 is hidden.')
      }
      registerHooks?.({ resolve })
      const work = await contender.open(context)
      const close = async (): Promise<void> => {
        await work.close()
        if (!hidden) throw new Error('better-sqlite3 was not hidden, so node:sqlite was not measured.')
      }
      return { run: work.run, close }
    },
  }
}

function onBothDrivers(suite: Suite): Suite {
  const quern = suite.contenders.quern as Contender
  return {
    ...suite,
    title: `${suite.title}, on each SQLite driver`,
    databases: ['sqlite'],
    charted: false,
    contenders: { 'quern-better-sqlite3': quern, 'quern-node-sqlite': withoutBetterSqlite3(quern) },
    targets: [],
  }
}

const WORKLOADS: Record<string, Suite> = { 'one-row': oneRow, 'rows-5k': rows, insert, 'bulk-5k': bulk }
const available = registerHooks !== undefined && process.getBuiltinModule('node:sqlite') !== undefined

/** What doing without a compiler costs. There are no suites on a Node that lacks `node:sqlite`. */
export default new Map(available ? Object.entries(WORKLOADS).map(([name, suite]) => [name, onBothDrivers(suite)]) : [])
