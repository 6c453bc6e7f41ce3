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

function hideBetterSqlite3(name: string, context: object, next: Resolve): unknown {
  if (name === 'better-sqlite3') throw new Error('better-sqlite3 is hidden.')
  return next(name, context)
}

/** The contender on one driver. Quern changes driver without a word, so which one ran is checked at the end. */
function on(driver: 'better-sqlite3' | 'node:sqlite', contender: Contender): Contender {
  return {
    async open(context) {
      if (driver === 'node:sqlite') registerHooks?.({ resolve: hideBetterSqlite3 })
      const work = await contender.open(context)
      const close = async (): Promise<void> => {
        await work.close()
        const loaded = Object.keys(module.createRequire(import.meta.url).cache)
        const used = loaded.some((file) => file.endsWith('better_sqlite3.node')) ? 'better-sqlite3' : 'node:sqlite'
        if (used !== driver) throw new Error(`${used} was measured in place of ${driver}.`)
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
    contenders: { 'quern-better-sqlite3': on('better-sqlite3', quern), 'quern-node-sqlite': on('node:sqlite', quern) },
    targets: [],
  }
}

const WORKLOADS: Record<string, Suite> = { 'one-row': oneRow, 'rows-5k': rows, insert, 'bulk-5k': bulk }
const available = registerHooks !== undefined && process.getBuiltinModule('node:sqlite') !== undefined

/** What doing without a compiler costs. There are no suites on a Node that lacks `node:sqlite`. */
export default new Map(available ? Object.entries(WORKLOADS).map(([name, suite]) => [name, onBothDrivers(suite)]) : [])
