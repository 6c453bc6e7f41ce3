import { EXTENSION, type ScannedSql, type StatementFacts, scan, splitStatements, Token } from '@quern/core/extend'
import { QuernError, SqlBuilder } from 'quern'
import { isUnreachable } from '../databases.js'
import type { Target } from '../targets.js'
import type { Annotation } from './annotations.js'
import { type Finding, offsetNamedIn } from './findings.js'
import type { Version } from './unit.js'

const NEEDS_CLAUSES = /\/\*\*\s*(select|\w*join|set|groupby)\s*\*\*\//i
const DATA_VERB = /^(\(|(select|with|values|insert|update|delete|replace|merge)\b)/i
/** A value of the declared type, for a database that cannot prepare `@a + @b` with no types. */
const SAMPLES: Readonly<Record<string, unknown>> = {
  int: 1,
  bigint: 1n,
  float: 1.5,
  decimal: 1.5,
  timestamp: new Date(1),
}

/** Describes statements on one database, whose schema it takes to stand still. */
export class Examiner {
  readonly target: Target
  readonly #known = new Map<string, unknown>()
  readonly #builder = new SqlBuilder().allRows()

  constructor(target: Target) {
    this.target = target
  }

  /** The facts of each statement of a text; `undefined` if there are findings in their place. */
  async examine(
    version: Version,
    annotations: readonly Annotation[],
    findings: Finding[],
  ): Promise<StatementFacts[] | undefined> {
    const all: StatementFacts[] = []
    const parts = this.#partsOf(version.sql)
    const tell = (severity: Finding['severity'], offset: number, message: string): void => {
      findings.push({ ...version.placeOf(offset), severity, database: this.target.label, message })
    }
    for (const { text, offset } of parts) {
      if (parts.length > 1 && !DATA_VERB.test(text)) {
        tell('unchecked', offset, 'From here on it is a script, whose statements may need what earlier ones make.')
        break
      }
      try {
        const facts = await this.#describe(text, version.isTemplate, annotations)
        const lacksList = facts.columns.length === 0 && version.isTemplate && /\/\*\*\s*select/i.test(text)
        if (lacksList) tell('unchecked', offset, "It needs its builder's select list.")
        else all.push(facts)
      } catch (error) {
        if (!(error instanceof QuernError) || isUnreachable(error)) throw error
        const needsMore = error.cause !== undefined && version.isTemplate && NEEDS_CLAUSES.test(text)
        const unchecked = needsMore || error.code === 'UNSUPPORTED' || error.code === 'MISSING_PARAMETER'
        const message = needsMore ? `It may need its builder's clauses: ${error.message}` : error.message
        tell(unchecked ? 'unchecked' : 'error', offset + (await this.#locate(error, text)), message)
      }
    }
    return all.length === parts.length ? all : undefined
  }

  async #describe(text: string, isTemplate: boolean, annotations: readonly Annotation[]): Promise<StatementFacts> {
    const inspect = this.target.db[EXTENSION].inspect as NonNullable<Target['db'][typeof EXTENSION]['inspect']>
    const statement = isTemplate ? this.#builder.addTemplate(text) : text
    try {
      return await inspect(statement, undefined, this.#known)
    } catch (error) {
      const isList = (name: string): boolean => text.toLowerCase().includes(`in @${name.toLowerCase()}`)
      const typed = annotations.filter(
        ({ of, name, type }) => of === 'param' && type && type.kind in SAMPLES && !isList(name),
      )
      if (typed.length === 0 || (error as QuernError).code !== 'DATABASE') throw error
      return await inspect(
        statement,
        new Map(typed.map(({ name, type }) => [name, SAMPLES[type?.kind ?? '']])),
        this.#known,
      )
    }
  }

  /** A text of one statement stays whole, with the markers that follow its last token. */
  #partsOf(text: string): readonly { readonly text: string; readonly offset: number }[] {
    const { lexical } = this.target.db.dialect
    const whole = [{ text, offset: 0 }]
    if (!/;\s*\S/.test(text)) return whole
    const sql = this.#scan(text)
    const parts = sql === undefined ? whole : splitStatements(sql)
    const isBatch = lexical.batches && parts.some((part) => /^(declare|set|if|begin)\b/i.test(part.text))
    return parts.length <= 1 || isBatch ? whole : parts
  }

  #scan(text: string): ScannedSql | undefined {
    try {
      return scan(text, this.target.db.dialect.lexical)
    } catch {
      // Describing it meets the same fault, and says where it is.
      return undefined
    }
  }

  /** Where an error lies in the text as it was written, which differs from the text that was sent. */
  async #locate(error: QuernError, text: string): Promise<number> {
    const written = this.#scan(text)
    const start = written?.count ? written.start(0) : 0
    if (error.cause === undefined || written === undefined) return offsetNamedIn(error.message, text) ?? start
    const where = (await this.target.db.dialect.describing?.())?.locate(error)
    if (typeof where === 'string') return written.start(findName(written, where))
    const sent = this.#scan(error.sql ?? '')
    if (where === undefined || sent === undefined) return start
    const token = tokensOf(sent).find((one) => sent.end(one) > where)
    return token === undefined ? written.end(written.count - 1) : written.start(counterpart(sent, token, written))
  }
}

function tokensOf(sql: ScannedSql): number[] {
  return Array.from({ length: sql.count }, (_, token) => token)
}

/** The first token of a name such as `t.id`. A bare name is looked for with no qualifier first. */
function findName(sql: ScannedSql, name: string): number {
  const parts = name.toLowerCase().split('.')
  const is = (token: number, part: string): boolean =>
    [sql.name(token), sql.slice(token)].some((text) => text.toLowerCase() === part)
  const tokens = tokensOf(sql)
  const whole = tokens.filter(
    (token) => is(token, name.toLowerCase()) || parts.every((part, at) => is(token + 2 * at, part)),
  )
  const bare = whole.find((token) => sql.kind(token - 1) !== Token.Dot && sql.word(token - 1) !== 'as')
  return bare ?? whole[0] ?? tokens.find((token) => is(token, parts.at(-1) as string)) ?? 0
}

/** The written token that a sent one stands for. Sending only adds tokens, and replaces parameters. */
function counterpart(sent: ScannedSql, token: number, written: ScannedSql): number {
  const textOf = (sql: ScannedSql, at: number): string =>
    sql.kind(at) === Token.Parameter || sql.kind(at) === Token.Native ? '?' : sql.slice(at)
  let at = 0
  for (let passed = 0; passed < token; passed++) {
    const isReplaced = written.kind(at) === Token.Literal && sent.kind(passed) === Token.Number
    const isList = written.word(at) === 'in' && sent.slice(passed) === '='
    if (isReplaced || isList || textOf(sent, passed) === textOf(written, at)) at++
  }
  return Math.min(at, written.count - 1)
}
