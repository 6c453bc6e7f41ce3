/** The condition behind `search`. */
export function likeIgnoringCase(column: string, pattern: string): string {
  return `${column} like ${pattern} escape '!'`
}
