const HIDDEN = '…'
const MOST_VALUES = 5000
const SHORTEST_BARE_VALUE = 4
const QUOTED = /"([^"]+)"|'([^']+)'/g

/**
 * A database's message less the bound values that it repeats, whole or cut short. Text that also stands in `known`
 * (the SQL, a constraint's name) is no secret and stays, so that the message still names tables and columns.
 */
export function scrub(message: string, values: readonly unknown[], known: string): string {
  const texts: string[] = []
  for (const value of values.flat()) {
    if (texts.length === MOST_VALUES) break
    if (typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint') texts.push(String(value))
  }
  let scrubbed = message
  for (const text of texts) {
    if (text.length >= SHORTEST_BARE_VALUE && scrubbed.includes(text) && !known.includes(text)) {
      scrubbed = scrubbed.replaceAll(text, HIDDEN)
    }
  }
  return scrubbed.replace(QUOTED, (whole: string, double?: string, single?: string) => {
    const quoted = (double ?? single ?? '').replace(/\.\.\.$/, '')
    const secret = !known.includes(quoted) && texts.some((text) => text.includes(quoted))
    return secret ? whole[0] + HIDDEN + whole[0] : whole
  })
}
