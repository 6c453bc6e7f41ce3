import { availableParallelism } from 'node:os'
import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url))

export default defineConfig({
  resolve: {
    // Tests run the source, so that they need no build.
    alias: [
      { find: /^quern$/, replacement: source('index.ts') },
      { find: /^quern\/otel$/, replacement: source('otel.ts') },
      { find: /^@quern\/core\/extend$/, replacement: source('core/src/extend.ts') },
      { find: /^@quern\/(core|builder|mapping)$/, replacement: source('$1/src/index.ts') },
      { find: /^@quern\/(postgres|mysql|sqlite|mssql)$/, replacement: source('dialects/$1/src/index.ts') },
    ],
  },
  test: {
    include: ['**/*.test.ts'],
    exclude: ['**/node_modules/**', '**/dist/**', '**/.cache/**'],
    globalSetup: 'test/support/global-setup.ts',
    // Some tests change TZ, which only a process of its own honours.
    pool: 'forks',
    // Much of the time is spent waiting for servers, so even two cores can run two files.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
})
