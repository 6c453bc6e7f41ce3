import type { Host } from '../command.js'

/** A place in a file. */
export interface Place {
  readonly file: string
  /** The whole of the file, with no byte-order mark. */
  readonly text: string
  readonly offset: number
}

/** Something to tell. Only an error fails the call. */
export interface Finding extends Place {
  readonly severity: 'error' | 'warning' | 'unchecked'
  readonly database?: string | undefined
  readonly message: string
}

const WIDEST_LINE = 200

/** Whether any finding is an error. */
export function hasErrors(findings: readonly Finding[]): boolean {
  return findings.some(({ severity }) => severity === 'error')
}

/** The offset of the `line 3, column 14` that a message names. */
export function offsetNamedIn(message: string, text: string): number | undefined {
  const [, line, column = '1'] = /\bline (\d+)(?:, column (\d+))?/.exec(message) ?? []
  if (line === undefined) return undefined
  const before = text.split('\n', Number(line) - 1)
  return before.reduce((sum, { length }) => sum + length + 1, Number(column) - 1)
}

/** Prints the findings in order of place, and a summary. */
export function report(all: readonly Finding[], checked: number, json: boolean, { stdout }: Host): void {
  const sorted = all.toSorted((a, b) => (a.file === b.file ? a.offset - b.offset : a.file < b.file ? -1 : 1))
  const shown = sorted.map(({ file, text, offset, severity, database, message }) => {
    const lines = text.slice(0, offset).split(/\r\n?|\n/)
    const before = lines.at(-1) as string
    const source = before + (/^.*/.exec(text.slice(offset))?.[0] ?? '')
    return { file, line: lines.length, column: [...before].length + 1, severity, database, message, source }
  })
  const findings = shown.filter(({ severity }) => severity !== 'unchecked')
  const unchecked = shown.filter(({ severity }) => severity === 'unchecked')
  if (json) {
    stdout.write(`${JSON.stringify({ findings, unchecked, checked }, undefined, 2)}\n`)
    return
  }
  for (const { file, line, column, severity, database, message, source } of findings) {
    const labels = [severity === 'warning' ? severity : undefined, database].filter((label) => label !== undefined)
    stdout.write(`${[`${file}:${line}:${column}`, ...labels, message].join(': ')}\n${excerpt(source, column)}\n`)
  }
  const errors = findings.filter(({ severity }) => severity === 'error').length
  const rest = unchecked.length === 0 ? '' : ` ${unchecked.length} could not be checked; --json lists them.`
  stdout.write(`Checked ${counted(checked, 'statement')}: ${counted(errors, 'error')}.${rest}\n`)
}

/** Tabs stay tabs under the line, so that the caret is right at any tab width. */
function excerpt(source: string, column: number): string {
  const skipped = Math.max(0, column - WIDEST_LINE / 2)
  const characters = [...source.replace(/[^\t\P{Cc}]/gu, ' ')].slice(skipped, skipped + WIDEST_LINE)
  const indent = characters.slice(0, column - 1 - skipped).map(blankOf)
  return `  ${characters.join('')}\n  ${indent.join('')}^`
}

function blankOf(character: string): string {
  if (character === '\t') return character
  if (/\p{M}/u.test(character)) return ''
  return /[\p{Emoji_Presentation}\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/u.test(character) ? '  ' : ' '
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`
}
