import { fileURLToPath } from 'node:url'
import { expect, it } from 'vitest'
import { quern } from '../../test/cli/quern.js'

it('has a sql.ts that is up to date', async () => {
  const flags = ['--migrations', 'migrations/*.sql', '--naming', 'camelCase', '--out', 'sql.ts', '--check']
  const { status, out, err } = await quern(fileURLToPath(new URL('.', import.meta.url)), [
    'generate',
    'sql/*.sql',
    ...flags,
  ])
  expect(status, out + err).toBe(0)
})
