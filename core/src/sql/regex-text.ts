/** One character as any flavour of regular expression takes it literally, inside a class or outside. */
export function regexLiteral(char: string): string {
  return /^[ -/:-@[-`{-~]$/.test(char) ? `\\${char}` : char
}
