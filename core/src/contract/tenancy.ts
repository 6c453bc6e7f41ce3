/** What sets one tenant apart from the others on a shared pool. */
export interface Tenancy {
  /** The schemas in which names are looked for, in order. Not quoted, and never none. */
  readonly schemas: readonly string[] | undefined
  /** Settings for row-level security, by name. */
  readonly settings: readonly (readonly [name: string, value: string])[] | undefined
}
