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

/** A database URL, for a pool of the shop's own; or a schema, on a pool that all shops with that `target` share. */
export type Shop = string | { readonly target: string; readonly schema: string }

/** The service, with one tenant for each shop, by name. */
export async function createApp(
  shops: ReadonlyMap<string, Shop>,
  options: FastifyServerOptions = {},
): Promise<FastifyInstance> {
  const tenants = createTenants({
    // A real service would look the tenant up in a database of its own, and check that the caller belongs to it.
    resolve: (name) => {
      const shop = shops.get(name)
      if (shop === undefined) throw new HttpError(404, 'There is no such shop.')
      return shop
    },
    options: { naming: 'camelCase', timeoutMs: 10_000 },
  })

  const app = Fastify(options)
  app.addHook('onReady', async () => {
    const outcomes = await tenants.each(shops.keys(), () => install(tenants.db))
    const failed = outcomes.filter(({ error }) => error !== undefined)
    if (failed.length > 0)
      throw new Error(failed.map(({ id, error }) => `Shop ${id}: ${(error as Error).message}`).join('\n'))
  })
  app.addHook('onClose', () => tenants.close())

  app.setErrorHandler((error: FastifyError, request, reply) => {
    const status = (error instanceof QuernError ? STATUS_BY_CODE[error.code] : error.statusCode) ?? 500
    if (status >= 500) request.log.error(error)
    return reply.code(status).send({ error: status < 500 ? error.message : 'The request could not be served.' })
  })

  await pageRoutes(app, [...shops.keys()])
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
