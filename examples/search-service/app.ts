import Fastify, { type FastifyError, type FastifyInstance, type FastifyServerOptions } from 'fastify'
import { createTenants, QuernError } from 'quern'
import { albumRoutes } from './albums.js'
import { HttpError } from './http-error.js'
import { install } from './install.js'
import { orderRoutes } from './orders.js'
import { pageRoutes } from './page.js'

const STATUS_BY_CODE: Readonly<Record<string, number>> = {
  INVALID_INPUT: 400,
  CONNECTION: 503,
  POOL_TIMEOUT: 503,
  TIMEOUT: 503,
}

/** The service, with one tenant for each database URL, by name. */
export async function createApp(
  urls: ReadonlyMap<string, string>,
  options: FastifyServerOptions = {},
): Promise<FastifyInstance> {
  const tenants = createTenants({
    // A real service would look the tenant up in a database of its own, and check that the caller belongs to it.
    resolve: (name) => {
      const url = urls.get(name)
      if (url === undefined) throw new HttpError(404, 'There is no such shop.')
      return url
    },
    options: { naming: 'camelCase', timeoutMs: 10_000 },
  })

  const app = Fastify(options)
  app.addHook('onReady', async () => {
    for (const name of urls.keys()) {
      try {
        await tenants.run(name, () => install(tenants.db))
      } catch (cause) {
        throw new Error(`Shop ${name}: ${(cause as Error).message}`, { cause })
      }
    }
  })
  app.addHook('onClose', () => tenants.close())

  app.setErrorHandler((error: FastifyError, request, reply) => {
    const status = (error instanceof QuernError ? STATUS_BY_CODE[error.code] : error.statusCode) ?? 500
    if (status >= 500) request.log.error(error)
    return reply.code(status).send({ error: status < 500 ? error.message : 'The request could not be served.' })
  })

  await pageRoutes(app, [...urls.keys()])
  await app.register(
    async (shop) => {
      // Every handler below runs for the tenant in its path.
      shop.addHook('onRoute', (route) => {
        const handler = route.handler
        route.handler = (request, reply): Promise<unknown> => {
          const { tenant } = request.params as { tenant: string }
          return tenants.run(tenant, () => handler.call(shop, request, reply))
        }
      })
      albumRoutes(shop, tenants.db)
      orderRoutes(shop, tenants.db)
    },
    { prefix: '/:tenant' },
  )
  return app
}
