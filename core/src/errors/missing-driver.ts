import { QuernError } from './quern-error.js'

/** For esbuild's ES module bundles, in which a CommonJS package cannot load Node's own modules. */
const GIVE_REQUIRE = `It needs "require", which this bundle lacks. Mark it external, or add the banner: import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);`

/**
 * Turns a driver's failed import into a `CONFIG` error with the install command. Call it from the `catch` of a `try`
 * around `await import('driver')`: only there do both esbuild and webpack accept that the package may be absent.
 */
export function missingDriver(name: string, install: string = name): (cause: unknown) => never {
  return (cause) => {
    const lacksRequire = String((cause as Error | undefined)?.message).startsWith('Dynamic require of')
    const advice = lacksRequire ? GIVE_REQUIRE : `Install it with: npm install ${install}`
    throw new QuernError('CONFIG', `The driver "${name}" could not be loaded. ${advice}`, { cause })
  }
}
