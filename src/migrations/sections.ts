import { QuernError } from '@quern/core/extend'

/** The lines by which dbmate, goose, sql-migrate, node-pg-migrate and Play divide a file. */
const SECTION =
  /^\s*(?:#\s*)?--[\s-]*(?:migrate:(up|down)\b|\+(?:goose|migrate)\s+(up|down)\b|(up|down) migration\s*$|!(up|down)s\b)/i
/** Those by which tern and MyBatis start the undo section. */
const UNDO_SECTION = /^\s*--[\s-]*(?:create above \/ drop below|\/\/\s*@undo\b)/i
const NO_TRANSACTION =
  /^\s*--\s*(?:migrate:up\b.*\btransaction:false|\+goose\s+no transaction|\+migrate\s+up\s+notransaction)/i
const DIRECTIVE = /^\s*--\s*quern\s*:(.*)$/i
/** Drizzle's divider, which MySQL does not take for a comment. */
const BREAKPOINT = /--> statement-breakpoint\s*$/
/** A line that ends a statement, which then needs no `;` of its own. */
const DIVIDER = /^\s*(?:--> statement-breakpoint|--\s*\+(?:goose|migrate)\s+statementend)\s*$/i

/** A migration's file as it is to be run. */
export interface Forwards {
  /** With every line in its place, so that an error gives the file's own number. */
  readonly text: string
  readonly transaction: boolean
}

/** Leaves out a file's undo sections, and reads whether it wants a transaction. `batches` says that GO divides it. */
export function forwards(text: string, source: string, batches: boolean): Forwards {
  let undoing = false
  let transaction = true
  let started = false
  const lines = text.split('\n').map((line, index) => {
    const section = SECTION.exec(line)
    if (section !== null) undoing = section.slice(1).some((word) => word?.toLowerCase() === 'down')
    undoing ||= UNDO_SECTION.test(line)
    if (NO_TRANSACTION.test(line)) transaction = false
    if (undoing || section !== null) return ''
    const directive = DIRECTIVE.exec(line)?.[1]?.trim().toLowerCase()
    if (directive !== undefined && (started || directive !== 'no-transaction')) {
      const message = `Line ${index + 1} of ${source} is not understood. The one directive is "-- quern: no-transaction", before any statement.`
      throw new QuernError('MIGRATION', message)
    }
    transaction &&= directive === undefined
    started ||= !/^\s*(?:--|$)/.test(line)
    return DIVIDER.test(line) ? (batches ? 'GO' : ';') : line.replace(BREAKPOINT, ';')
  })
  return { text: lines.join('\n'), transaction }
}
