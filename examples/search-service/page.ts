import { readFile } from 'node:fs/promises'
import type { FastifyInstance } from 'fastify'

const FILES = [
  ['/', 'index.html', 'text/html'],
  ['/screen.js', 'screen.js', 'text/javascript'],
  ['/screen.css', 'screen.css', 'text/css'],
] as const

/** Adds the search screen, and the list of shops that it offers. */
export async function pageRoutes(app: FastifyInstance, shops: readonly string[]): Promise<void> {
  for (const [path, file, type] of FILES) {
    const body = await readFile(new URL(`public/${file}`, import.meta.url))
    app.get(path, (_request, reply) =>
      reply
        .type(`${type}; charset=utf-8`)
        .header('content-security-policy', "default-src 'self'; img-src data:")
        .send(body),
    )
  }
  app.get('/shops', () => shops)
}
