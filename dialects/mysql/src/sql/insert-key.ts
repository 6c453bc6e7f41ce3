import { exactInteger, type KeyedInsert, QuernError, type Runner, returningKey, severalRows } from '@quern/core/extend'
import { hasReturning } from './writes.js'

/** The key of a hand-written INSERT: by RETURNING where the server has it, and otherwise as the insert id. */
export function insertKey(runner: Runner, insert: KeyedInsert): Promise<unknown> {
  return hasReturning(runner) ? returningKey(runner, insert) : insertId(runner, insert)
}

async function insertId(runner: Runner, { statement, scanned, table, key }: KeyedInsert): Promise<unknown> {
  // The server reports an insert id without saying which column it belongs to.
  const { sets } = await runner.send({ sql: `show columns from ${table}`, values: [], mode: 'plain', writes: false })
  const [, type, , , , extra] = sets[0]?.rows.find(([name]) => String(name).toLowerCase() === key.toLowerCase()) ?? []
  if (!String(extra).includes('auto_increment')) {
    const cause = `MySQL reports only AUTO_INCREMENT keys, and "${key}" of ${table} is not one.`
    throw new QuernError('UNSUPPORTED', `${cause} Make the key before the INSERT. Nothing was written.`)
  }
  // An upsert that changes nothing would otherwise report no key.
  const column = `${table}.${runner.dialect.quote(key)}`
  const upserts = scanned.word(scanned.findTopLevel(['update']) - 1) === 'key'
  const result = await runner.run(
    statement.rewrite(statement.fragments, upserts ? `, ${column} = last_insert_id(${column})` : ''),
  )
  if (result.matched > 1) throw severalRows(statement.text)
  if (result.matched === 0) return null
  const id = BigInt(result.extra as number | bigint)
  return exactInteger(String(type).includes('unsigned') ? id : BigInt.asIntN(64, id))
}
