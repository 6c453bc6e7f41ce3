/** The condition behind `search`. The column's own collation may heed case or ignore accents. */
export function likeIgnoringCase(column: string, pattern: string): string {
  return `lower(convert(${column} using utf8mb4)) collate utf8mb4_bin like lower(${pattern}) escape '!'`
}
