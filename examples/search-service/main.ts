import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createApp, type Shop } from './app.js'

const USAGE = `Usage: npm run example -- [NAME=URL | NAME@SCHEMA=URL]…

Serves a shop for each database URL, or with none two on throwaway SQLite files. It listens on PORT, or 3000.
Shops with a SCHEMA, which must exist, share one pool for each URL.`

/** Each argument is `name=URL`, `name@schema=URL`, or a URL whose tenant is named by its position: shop1, shop2. */
function tenantsFrom(args: readonly string[]): Map<string, Shop> {
  const shops = new Map<string, Shop>()
  for (const [index, argument] of args.entries()) {
    const [, name = `shop${index + 1}`, schema, url = argument] = /^([\w-]+)(?:@([\w-]+))?=(.*)$/s.exec(argument) ?? []
    if (shops.has(name)) throw new Error(`Two tenants are named ${name}.`)
    shops.set(name, schema === undefined ? url : { target: url, schema })
  }
  return shops
}

function throwawayUrls(): string[] {
  const directory = mkdtempSync(join(tmpdir(), 'quern-shops-'))
  process.on('exit', () => rmSync(directory, { recursive: true, force: true }))
  return ['1.db', '2.db'].map((file) => `sqlite:${encodeURIComponent(join(directory, file))}`)
}

const args = process.argv.slice(2)
if (args.some((argument) => argument.startsWith('-'))) {
  console.log(USAGE)
  process.exit(args.includes('--help') || args.includes('-h') ? 0 : 1)
}

try {
  const shops = tenantsFrom(args.length > 0 ? args : throwawayUrls())
  const app = await createApp(shops, { logger: { level: 'warn' } })
  const address = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT || 3000) })
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => app.close())
  for (const name of shops.keys()) console.log(`${address}/?shop=${name}`)
} catch (error) {
  const { message, code } = error as NodeJS.ErrnoException
  const advice =
    code === 'EADDRINUSE' || code === 'ERR_SOCKET_BAD_PORT' ? '\nSet PORT to the number of a free port.' : ''
  console.error(`The service did not start: ${message}${advice}`)
  process.exit(1)
}
