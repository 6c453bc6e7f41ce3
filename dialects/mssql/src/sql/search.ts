/** The condition behind `search`. The column's own collation may heed case or ignore accents. */
export function likeIgnoringCase(column: string, pattern: string): string {
  return `cast(${column} as nvarchar(max)) collate Latin1_General_100_CI_AS like ${pattern} escape '!'`
}
