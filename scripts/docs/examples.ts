import { readFileSync } from 'node:fs'

/** One `ts` block of a Markdown page. */
export interface Example {
  readonly page: string
  /** The line of the page on which the code starts, from 1. */
  readonly line: number
  readonly code: string
}

const BLOCK = /^([ \t]*)```(?:ts|typescript)\b.*\n([\s\S]*?)^\1```/gm

/** The `ts` blocks of a page, in order, less those that import a generated file. */
export function examplesOf(page: string): Example[] {
  const text = readFileSync(page, 'utf8').replaceAll('\r\n', '\n')
  return [...text.matchAll(BLOCK)]
    .filter(([block]) => !block.includes("from './"))
    .map((match) => ({
      page,
      line: text.slice(0, match.index).split('\n').length + 1,
      code: match[2] as string,
    }))
}
