/** The condition behind `search`. */
export function likeIgnoringCase(column: string, pattern: string): string {
  return `cast(${column} as text) ilike ${pattern} escape '!'`
}
