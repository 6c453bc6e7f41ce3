import { mergeConfig } from 'vitest/config'
import usual from './vitest.config.js'

const ABSENT = '\0absent-better-sqlite3'

/** Hides better-sqlite3 from the dialect, which then uses `node:sqlite`. Tests can still import it. */
export default mergeConfig(usual, {
  plugins: [
    {
      name: 'hide-better-sqlite3',
      enforce: 'pre',
      resolveId: (name: string, importer?: string) =>
        name === 'better-sqlite3' && importer?.includes('/dialects/sqlite/src/') ? ABSENT : undefined,
      load: (id: string) => (id === ABSENT ? "throw new Error('better-sqlite3 is hidden.')" : undefined),
    },
  ],
  test: { env: { QUERN_TEST_SQLITE_DRIVER: 'node:sqlite' } },
})
