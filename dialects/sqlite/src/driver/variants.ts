import { type ScannedSql, Token } from '@quern/core/extend'

const MOST_VARIANTS = 4
const STARTS_WILD = /^[%_]/

/** A placeholder whose value SQLite looks at as it plans. */
interface Site {
  /** Among the values, and in the text. */
  readonly position: number
  readonly offset: number
  readonly limit: boolean
}

/**
 * SQLite prepares a statement again on every run if it has planned with the value of a LIMIT or a LIKE. A variant gets
 * the same plan once: a limit is written out, and a pattern that no index could serve is hidden behind a `+`.
 */
export class Variants<Prepared> {
  readonly #sql: string
  readonly #sites: readonly Site[]
  readonly #prepare: (sql: string) => Prepared | undefined
  readonly #known = new Map<string, Prepared | undefined>()

  /** `undefined` for a statement that needs none. `prepare` may turn a variant down. */
  static of<Prepared>(sql: ScannedSql, prepare: (sql: string) => Prepared | undefined): Variants<Prepared> | undefined {
    const sites: Site[] = []
    for (let token = 0, position = 0; token < sql.count; token++) {
      if (sql.kind(token) !== Token.Native) continue
      const word = sql.word(token - 1)
      // Before a comma it is the offset.
      const limit = word === 'limit' && sql.kind(token + 1) !== Token.Comma
      if (limit || word === 'like') sites.push({ position, offset: sql.start(token), limit })
      position++
    }
    return sites.length === 0 ? undefined : new Variants(sql.text, sites, prepare)
  }

  private constructor(sql: string, sites: readonly Site[], prepare: (sql: string) => Prepared | undefined) {
    this.#sql = sql
    this.#sites = sites
    this.#prepare = prepare
  }

  /** The variant for these values, with those that it still takes. */
  find(values: readonly unknown[]): [Prepared, unknown[]] | undefined {
    const forms = this.#sites.map((site) => formOf(site, values[site.position]))
    if (forms.includes(undefined)) return undefined
    const key = forms.join()
    if (!this.#known.has(key) && this.#known.size < MOST_VARIANTS)
      this.#known.set(key, this.#prepare(this.#write(forms)))
    const variant = this.#known.get(key)
    if (variant === undefined) return undefined
    const rest = values.slice()
    for (const { position, limit } of this.#sites.toReversed()) if (limit) rest.splice(position, 1)
    return [variant, rest]
  }

  #write(forms: readonly (string | undefined)[]): string {
    return this.#sites.reduceRight(
      (text, { offset }, at) => `${text.slice(0, offset)} ${forms[at]} ${text.slice(offset + 1)}`,
      this.#sql,
    )
  }
}

function formOf({ limit }: Site, value: unknown): string | undefined {
  if (limit) return Number.isSafeInteger(value) && (value as number) >= 0 ? String(value) : undefined
  return typeof value === 'string' && STARTS_WILD.test(value) ? '+?' : undefined
}
