import {
  exactInteger,
  type Fragment,
  type KeyedInsert,
  QuernError,
  type Runner,
  type ScannedSql,
  scan,
  severalRows,
  Token,
} from '@quern/core/extend'
import { lexical } from './lexical.js'
import { quote } from './quote.js'

const INSTEAD_OF = 'instead of'

// A sql_variant holds a key of any type. The driver would round a decimal and hide a date's kind, so those go as text.
const SELECT_KEY =
  "select v, base, case when base in ('decimal', 'numeric', 'date') then convert(varchar(50), v, 126) end " +
  "from (select v, cast(sql_variant_property(v, 'BaseType') as varchar(30)) as base from @quern_key) as k"

/**
 * Gives an INSERT's key through OUTPUT … INTO. That works under triggers, where a bare OUTPUT is refused, and for
 * keys from a default or a sequence, which `scope_identity()` does not see.
 */
export async function insertKey(runner: Runner, insert: KeyedInsert): Promise<unknown> {
  const { statement, scanned, afterTable, table, key } = insert
  const at = scanned.end(afterColumns(scanned, afterTable) - 1)
  const { sets } = await runner.run(
    statement.rewrite(
      insteadOfGuard(table),
      'declare @quern_key table (v sql_variant); ',
      statement.slice(0, at),
      ` output inserted.${quote(key)} into @quern_key (v) `,
      statement.slice(at),
      `; ${SELECT_KEY}`,
    ),
  )
  // A trigger may have sent rows of its own before these.
  const rows = sets.at(-1)?.rows ?? []
  if (rows.length > 1) throw severalRows(statement.text)
  const [value = null, base, text] = rows[0] ?? []
  if (base === INSTEAD_OF) {
    const message = `${table} has an INSTEAD OF INSERT trigger, so SQL Server cannot report the key. Nothing was written. Use execute(), then select the key.`
    throw new QuernError('UNSUPPORTED', message)
  }
  if (base === 'bigint') return exactInteger(value as string)
  if (typeof text !== 'string') return base === 'uniqueidentifier' ? (value as string).toLowerCase() : value
  return /^-?\d+$/.test(text) ? exactInteger(text) : text
}

/** Under such a trigger OUTPUT describes a row that was never stored, with 0 for its identity. */
function insteadOfGuard(table: string): Fragment {
  const name = scan(table, lexical)
  const dots = Array.from({ length: name.count }, (_, index) => name.kind(index)).filter((kind) => kind === Token.Dot)
  // Both `shop.dbo.item` and `shop..item` start with a database, which has its own catalogue.
  const sys = dots.length === 2 ? `${name.slice(0)}.sys` : 'sys'
  const text =
    `if exists (select 1 from ${sys}.triggers t join ${sys}.trigger_events e on e.object_id = t.object_id ` +
    "where t.parent_id = object_id(@table) and t.is_instead_of_trigger = 1 and t.is_disabled = 0 and e.type_desc = 'INSERT') " +
    `begin select null, '${INSTEAD_OF}'; return; end; `
  return { text, params: { table } }
}

/** The token after the table's hints and column list, where OUTPUT belongs. */
function afterColumns(sql: ScannedSql, afterTable: number): number {
  const at = sql.word(afterTable) === 'with' ? sql.partner(afterTable + 1) + 1 : afterTable
  const listsColumns = sql.kind(at) === Token.Open && sql.kind(at + 1) !== Token.Open && sql.word(at + 1) !== 'select'
  return listsColumns ? sql.partner(at) + 1 : at
}
