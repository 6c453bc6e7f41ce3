import { scan, Token } from '@quern/core/extend'
import { lexical } from '../sql/lexical.js'
import { EVERY_ROW } from '../sql/paging.js'
import { quote } from '../sql/quote.js'
import { errnoOf } from './explain.js'
import type { Link } from './link.js'
import { firstWord } from './statements.js'

/** The statements that set something, or may run one that does. */
const SETTING = /^(set|use|call|execute|begin|if|case|while|repeat|loop|for)$/
/** Variables that statements move by themselves, or that follow the database. */
const MOVING =
  /^(timestamp|identity|last_insert_id|rand_seed\d|(warning|error)_count|in_transaction|last_gtid|gtid_(owned|executed|seq_no)|statement_id|(character_set|collation)_database)$/
/** A variable of the whole server, which is listed among the session's. */
const NOT_THE_SESSIONS = [1229, 1238, 1621]

/** What a script's text shows that it may change. */
interface Reach {
  settings: boolean
  locks: boolean
  role: boolean
  clock: boolean
  /** User variables, as they are written. */
  readonly variables: Set<string>
}

/** Notes what a script could change in its session, and gives what puts that back. */
export async function saveSettings(link: Link, statements: readonly string[]): Promise<() => Promise<void>> {
  const reach = reachOf(statements)
  const before = reach.settings ? await readSettings(link) : undefined
  const [[role] = []] = reach.role ? await link.ask('select current_role() limit 1') : []
  // A copy on the server keeps a value's type.
  const copies = [...reach.variables].map((name, at) => ({ name, copy: `@\`quern.v${at}\`` }))
  if (copies.length > 0) await link.ask(`set ${copies.map(({ name, copy }) => `${copy} = ${name}`)}`)
  return async () => {
    if (reach.locks) await link.ask('unlock tables')
    if (reach.role) await link.ask(`set role ${role == null ? 'none' : link.isMariaDb ? quote(role) : role}`)
    if (reach.clock) await link.ask('set timestamp = default')
    if (copies.length > 0) await link.ask(`set ${copies.map(({ name, copy }) => `${name} = ${copy}, ${copy} = null`)}`)
    if (before !== undefined) await restoreSettings(link, before)
  }
}

function reachOf(statements: readonly string[]): Reach {
  const reach: Reach = { settings: false, locks: false, role: false, clock: false, variables: new Set() }
  for (const statement of statements) {
    const sql = scan(statement, lexical)
    const first = firstWord(sql)
    const verb = sql.word(first)
    reach.settings ||= SETTING.test(verb)
    reach.locks ||= verb === 'lock' || (verb === 'flush' && sql.findTopLevel(['lock', 'export']) !== -1)
    reach.role ||= verb === 'set' && sql.word(first + 1) === 'role'
    reach.clock ||= verb === 'set' && /\btimestamp\s*:?=/i.test(statement)
    for (let token = 0; token < sql.count; token++) {
      if (sql.kind(token) === Token.Parameter) reach.variables.add(sql.slice(token).toLowerCase())
    }
  }
  return reach
}

interface Settings {
  readonly database: string | null | undefined
  readonly variables: ReadonlyMap<string, string>
}

/** All of them, since a procedure or a prepared text may set any. */
async function readSettings(link: Link): Promise<Settings> {
  const [[database, limit] = []] = await link.ask('select database(), @@sql_select_limit limit 1')
  // The limit holds for SHOW too.
  const limited = limit !== EVERY_ROW
  if (limited) await link.ask(`set sql_select_limit = ${EVERY_ROW}`)
  const rows = await link.ask('show session variables')
  if (limited) await link.ask(`set sql_select_limit = ${limit}`)
  const variables = new Map(rows.map(([name, value]) => [String(name), value ?? '']))
  return { database, variables: variables.set('sql_select_limit', String(limit)) }
}

async function restoreSettings(link: Link, before: Settings): Promise<void> {
  const now = await readSettings(link)
  if (now.database !== before.database) {
    if (before.database == null) throw new Error('A connection cannot go back to having no database.')
    await link.ask(`use ${quote(before.database)}`)
  }
  for (const [name, value] of before.variables) {
    if (now.variables.get(name) === value || MOVING.test(name)) continue
    // In hex, a string reads the same under every sql_mode.
    const literal = /^-?\d+(\.\d+)?$/.test(value) ? value : `_utf8mb4 x'${Buffer.from(value).toString('hex')}'`
    await link.ask(`set session ${name} = ${literal}`).catch((error: unknown) => {
      if (!NOT_THE_SESSIONS.includes(errnoOf(error) as number)) throw error
    })
  }
}
