const IDENTIFIER = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u
const NOT_IN_NAMES = /(?:[^\p{ID_Continue}]|_)+/u

/** Any text as a string literal. */
export function literal(text: string): string {
  const inner = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|'/g, (part) => (part === "'" ? "\\'" : part === '\\"' ? '"' : part))
  return `'${inner.replace(/[\u2028\u2029]/g, (character) => `\\u${character.charCodeAt(0).toString(16)}`)}'`
}

/** Text of several lines as a template literal, which keeps them readable. */
export function template(text: string): string {
  return `\`${text.replace(/\\|`|\$\{/g, '\\$&')}\``
}

/** Any name as the key of an object or of a type. */
export function key(name: string): string {
  // Written plainly, or in quotes, it would set the object's prototype.
  if (name === '__proto__') return `[${literal(name)}]`
  return IDENTIFIER.test(name) ? name : literal(name)
}

/** Any text as the lines of a doc comment; none for no text. */
export function docComment(text: string | undefined): string[] {
  const safe = text?.trim().replaceAll('*/', '*\\/').replaceAll('@ts-', '@ ts-')
  if (!safe) return []
  const lines = safe.split(/\r\n|[\n\r\u2028\u2029]/)
  return lines.length === 1 ? [`/** ${safe} */`] : ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */']
}

/** `invoice_line` as `InvoiceLine`. Empty where a name has nothing that an identifier may hold. */
export function pascalCase(name: string): string {
  return name
    .split(NOT_IN_NAMES)
    .map((word) =>
      (word === word.toUpperCase() ? word.toLowerCase() : word).replace(/^./u, (first) => first.toUpperCase()),
    )
    .join('')
}

/** `by-artist` as `byArtist`. */
export function camelCase(name: string): string {
  return pascalCase(name).replace(/^./u, (first) => first.toLowerCase())
}

/** Lines one level deeper. The line breaks within one belong to a literal, and stay as they are. */
export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`)
}
