import type { Place } from './findings.js'

/** The text of one statement for one dialect, or for all. */
export interface Version {
  readonly sql: string
  /** Whether a builder fills its markers. */
  readonly isTemplate: boolean
  /** Where an offset of `sql` lies in its file. */
  placeOf(offset: number): Place
}

/** One statement to check. */
export interface Unit {
  /** For a `.sql` file: its path below the globs' common folder, less its endings. */
  readonly name?: string
  /** By dialect, with any `default`. */
  readonly versions: Map<string, Version>
}

const MARKER =
  /\/\*\*\s*(select|(inner|left|right)?join|where|and|groupby|having|orderby|set|intersect|paging)\s*\*\*\//i

/** Whether a text has a builder's marker. */
export function hasMarker(sql: string): boolean {
  return MARKER.test(sql)
}
