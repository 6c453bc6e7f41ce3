import { setTimeout as sleep } from 'node:timers/promises'
import { connect, type Database } from 'quern'
import { type Audit, audit } from './audit.js'
import { openBank, transfer } from './bank.js'
import { type Fate, isCommit, startProxy } from './proxy.js'
import { randomFrom } from './random.js'
import { type Retyping, retypeUntil } from './retyping.js'

const CALLERS = 32
const POOL_MAX = 10
/** Anything that takes this long counts as hung. */
const HUNG_MS = 90_000
const CUTS: readonly Fate[] = ['cut before', 'cut within', 'cut after']
/** The chance that the proxy cuts at a chunk, and at one that holds a COMMIT. */
const CUT_CHANCE = { any: 0.002, commit: 0.03 }
const ABORT_CHANCE = 0.1
const TRANSFERS_PER_KILL = 40
/** Enough for several schema changes each way. */
const LEAST_COMPARED = 24

/** A run goes on until it has reached all of these. */
export interface Goal {
  readonly seed: number
  /** Transfers that resolve. */
  readonly transfers: number
  /** Faults that land. */
  readonly faults: number
  /** Called once, halfway, while the callers carry on. */
  readonly restart?: () => Promise<void>
  /** How to open the Database under test. */
  readonly open?: (url: string, options: { pool: { max: number } }) => Database
}

/** The faults that landed. An abort counts only if it rejected its transfer. */
export type Faults = Record<'cuts' | 'cutsAtCommit' | 'kills' | 'aborts', number>

/** Moves money on an empty database while connections are cut and killed, callers abort and a schema changes. */
export async function runUnderFaults(url: string, goal: Goal): Promise<Audit & { faults: Faults }> {
  const { seed, open = connect } = goal
  const faults: Faults = { cuts: 0, cutsAtCommit: 0, kills: 0, aborts: 0 }
  const told = new Map<number, string>()
  const unhandled: string[] = []
  const noteUnhandled = (error: unknown): number => unhandled.push(`A rejection went unhandled: ${error}`)
  await using admin = connect(url, { pool: { max: 1 } })
  await using proxy = await startProxy(url)
  await openBank(admin)
  const db = open(proxy.url, { pool: { max: POOL_MAX } })

  const chance = randomFrom(seed, 'proxy')
  proxy.judge = (chunk, from) => {
    const atCommit = from === 'client' && isCommit(chunk)
    if (chance() >= (atCommit ? CUT_CHANCE.commit : CUT_CHANCE.any)) return 'pass'
    faults[atCommit ? 'cutsAtCommit' : 'cuts']++
    return CUTS[Math.floor(chance() * CUTS.length)] as Fate
  }

  let [started, stored] = [0, 0]
  let broken = false
  const retyping: Retyping = { compared: 0, problems: [] }
  let restarting: Promise<void> | undefined
  const reached = (): boolean => {
    const counts = Object.values(faults)
    if (retyping.compared < LEAST_COMPARED) return false
    return stored >= goal.transfers && !counts.includes(0) && counts.reduce((a, b) => a + b) >= goal.faults
  }
  const caller = async (): Promise<void> => {
    while (!reached() && !broken) {
      const id = started++
      const random = randomFrom(seed, 'caller', id)
      if (id % TRANSFERS_PER_KILL === 0 && (await killOne(admin, random()))) faults.kills++
      const limitMs = 1 + Math.floor(random() * 80)
      const stop = random() < 0.5 ? { signal: AbortSignal.timeout(limitMs) } : { timeoutMs: limitMs }
      const outcome = await inTime(transfer(db, seed, id, random() < ABORT_CHANCE ? stop : {}), `Transfer ${id}`)
      told.set(id, outcome)
      if (outcome === 'stored' && ++stored >= goal.transfers / 2) restarting ??= goal.restart?.()
      if (outcome === 'CANCELLED' || outcome === 'TIMEOUT') faults.aborts++
      if (outcome === 'CONNECTION') await sleep(50)
    }
  }

  process.on('unhandledRejection', noteUnhandled)
  try {
    await Promise.all([
      ...Array.from({ length: CALLERS }, caller),
      retypeUntil(() => reached() || broken, db, url, retyping),
    ])
    await restarting
    proxy.judge = () => 'pass'
    await inTime(holdWholePool(db), 'Taking every connection of the pool')
    await inTime(db.close(), 'close()')
  } finally {
    broken = true
    process.off('unhandledRejection', noteUnhandled)
  }
  // A COMMIT whose connection was cut may still be at work in the server.
  while ((await busySessions(admin)).length > 0) await sleep(20)
  const result = await audit(admin, seed, told)
  return { ...result, problems: [...result.problems, ...retyping.problems, ...unhandled], faults }
}

/** Succeeds only if nothing is checked out. */
async function holdWholePool(db: Database, count = POOL_MAX): Promise<void> {
  if (count > 0) await db.withConnection(() => db.outside(() => holdWholePool(db, count - 1)))
}

async function busySessions(admin: Database, idleToo = false): Promise<number[]> {
  const sql =
    admin.dialect.name === 'postgres'
      ? `select pid as id from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()
          and backend_type = 'client backend' and (@idleToo or state <> 'idle')`
      : `select id from information_schema.processlist where db = database() and id <> connection_id()
          and (@idleToo or command <> 'Sleep')`
  return (await admin.query<{ id: number }>(sql, { idleToo })).map(({ id }) => id)
}

/** Has the server end one connection to this database. It may be gone already, or the server down. */
async function killOne(admin: Database, choice: number): Promise<boolean> {
  try {
    const ids = await busySessions(admin, true)
    const id = ids[Math.floor(choice * ids.length)]
    if (id === undefined) return false
    if (admin.dialect.name === 'postgres')
      return (await admin.executeScalar(`select pg_terminate_backend(${id})`)) === true
    await admin.executeScript(`kill ${id}`)
    return true
  } catch {
    return false
  }
}

function inTime<T>(work: Promise<T>, what: string): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`${what} hung.`)), HUNG_MS)
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}
