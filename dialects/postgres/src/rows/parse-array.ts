const ESCAPED = /\\(.)/gs
const [QUOTE, BACKSLASH, OPEN, CLOSE] = [34, 92, 123, 125]

/** Reads an array's text, with each item through `read`. Its bounds, where it has its own, are dropped. */
export function parseArray(
  text: string,
  delimiter: number,
  read: ((item: string, column: string) => unknown) | undefined,
  column: string,
): unknown[] {
  let items: unknown[] = []
  let outer: unknown[][] | undefined
  for (let at = text.indexOf('{') + 1; at < text.length - 1; ) {
    const code = text.charCodeAt(at)
    if (code === delimiter) at++
    else if (code === OPEN) {
      const inner: unknown[] = []
      items.push(inner)
      outer ??= []
      outer.push(items)
      items = inner
      at++
    } else if (code === CLOSE) {
      items = outer?.pop() ?? items
      at++
    } else {
      const end = code === QUOTE ? endOfQuoted(text, at) : endOfBare(text, at, delimiter)
      const item = code === QUOTE ? unescaped(text.slice(at + 1, end - 1)) : text.slice(at, end)
      if (code !== QUOTE && item === 'NULL') items.push(null)
      else items.push(read === undefined ? item : read(item, column))
      at = end
    }
  }
  return items
}

function endOfQuoted(text: string, start: number): number {
  const quote = text.indexOf('"', start + 1)
  if (quote !== -1 && text.charCodeAt(quote - 1) !== BACKSLASH) return quote + 1
  let at = start + 1
  while (at < text.length && text.charCodeAt(at) !== QUOTE) at += text.charCodeAt(at) === BACKSLASH ? 2 : 1
  return at + 1
}

function endOfBare(text: string, start: number, delimiter: number): number {
  let at = start + 1
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at)
    if (code === delimiter || code === CLOSE) break
  }
  return at
}

function unescaped(item: string): string {
  return item.includes('\\') ? item.replace(ESCAPED, '$1') : item
}
