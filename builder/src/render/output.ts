import { QuernError } from '@quern/core'
import { type Fragment, type RenderContext, type ScannedSql, Token } from '@quern/core/extend'
import { type Sql, textOf } from '../by-dialect.js'
import type { Piece } from '../clauses.js'

/** The fragments of a statement that is being put together. */
export class Output {
  readonly fragments: Fragment[] = []
  readonly context: RenderContext

  constructor(context: RenderContext) {
    this.context = context
  }

  /** Adds the builder's own SQL. */
  text(text: string): void {
    this.fragments.push({ text })
  }

  /** Adds a caller's clause, once it is sure that the clause cannot reach beyond itself. */
  clause({ text, params }: Piece): void {
    this.fragments.push({ text: this.contained(text), params })
  }

  /** A caller's SQL in a form that is safe to write more after. */
  contained(sql: Sql): string {
    return this.context.scan(textOf(sql, this.context)).derive(contain)
  }

  /** The same, in brackets unless it is only a name, so that no operator after it binds to a part of it. */
  operand(sql: Sql): string {
    return this.context.scan(textOf(sql, this.context)).derive(asOperand)
  }
}

function asOperand(sql: ScannedSql): string {
  const text = sql.derive(contain)
  for (let index = 0; index < sql.count; index++) {
    const kind = sql.kind(index)
    if (index % 2 === 0 ? kind !== Token.Word && kind !== Token.Quoted : kind !== Token.Dot) return `(${text})`
  }
  return text
}

function contain(sql: ScannedSql): string {
  const refuse = (why: string): QuernError => new QuernError('INVALID_STATEMENT', `A clause ${why}.`, { sql: sql.text })
  if (sql.count === 0) throw refuse('is empty')
  for (let index = 0; index < sql.count; index++) {
    if (sql.kind(index) === Token.Semicolon) throw refuse('may not hold a ";"')
    if (sql.depth(index) < 0) throw refuse('closes a bracket that it did not open')
  }
  const last = sql.count - 1
  if (sql.depth(last) > 0 || sql.kind(last) === Token.Open) throw refuse('opens a bracket that it does not close')
  // A line comment at its end would swallow what follows.
  return (sql.comments.at(-1)?.[0] ?? -1) >= sql.end(last) ? `${sql.text}\n` : sql.text
}
