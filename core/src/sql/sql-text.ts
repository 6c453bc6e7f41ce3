import { type Fragment, type Params, type RenderedStatement, STATEMENT } from './fragment.js'

/** A rendered statement that can be cut and joined by offset while each parameter keeps its values. Immutable. */
export class SqlText implements RenderedStatement {
  readonly text: string
  readonly fragments: readonly Fragment[]
  readonly shared: readonly Params[]
  readonly source: string | undefined

  constructor(fragments: readonly Fragment[], shared: readonly Params[] = [], source?: string) {
    let text = ''
    for (const fragment of fragments) text += fragment.text
    this.text = text
    this.fragments = fragments
    this.shared = shared
    this.source = source
  }

  /** The fragments between two offsets of the text. */
  slice(from: number, to: number = this.text.length): Fragment[] {
    const kept: Fragment[] = []
    let start = 0
    for (const fragment of this.fragments) {
      const end = start + fragment.text.length
      if (start >= from && end <= to) kept.push(fragment)
      else if (end > from && start < to) {
        kept.push({ text: fragment.text.slice(Math.max(from - start, 0), to - start), params: fragment.params })
      }
      start = end
    }
    return kept
  }

  /** A statement of these parts, with this one's shared values and source. */
  rewrite(...parts: readonly (string | Fragment | readonly Fragment[])[]): SqlText {
    const fragments: Fragment[] = []
    for (const part of parts) {
      if (typeof part === 'string') fragments.push({ text: part })
      else if ('text' in part) fragments.push(part)
      else for (const fragment of part) fragments.push(fragment)
    }
    return new SqlText(fragments, this.shared, this.source)
  }

  [STATEMENT](): RenderedStatement {
    return this
  }
}
