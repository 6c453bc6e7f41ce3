import type { Suite } from './suite.js'

/** The suites of one file in suites/, by name. */
export async function loadSuites(file: string): Promise<Map<string, Suite>> {
  const found: Suite | Map<string, Suite> = (await import(new URL(`../suites/${file}.js`, import.meta.url).href))
    .default
  if (!(found instanceof Map)) return new Map([[file, found]])
  return new Map([...found].map(([key, suite]) => [`${file}:${key}`, suite]))
}
