import type { FastifyInstance } from 'fastify'
import { type Database, repository } from 'quern'
import { HttpError } from './http-error.js'
import { Album, Order, OrderDetails, OrderLine } from './model.js'
import { sql } from './sql.js'

interface NewOrder {
  customer: string
  lines: { albumId: number; quantity: number }[]
}

const positive = { type: 'integer', minimum: 1, maximum: 2 ** 31 - 1 }
const params = { type: 'object', properties: { id: positive } }
const line = {
  type: 'object',
  required: ['albumId', 'quantity'],
  properties: { albumId: positive, quantity: positive },
}
const body = {
  type: 'object',
  required: ['customer', 'lines'],
  properties: {
    customer: { type: 'string', pattern: '^[^\\p{Cc}\\p{Cs}]{1,100}$' },
    lines: { type: 'array', minItems: 1, maxItems: 100, items: line },
  },
}

/** Adds `POST /orders` and `GET /orders/:id`. */
export function orderRoutes(app: FastifyInstance, db: Database): void {
  // These follow the tenant and join the open transaction, so neither is passed around.
  const albums = repository(db, Album)
  const orders = repository(db, Order)
  const orderLines = repository(db, OrderLine)

  async function findOrder(id: number): Promise<OrderDetails> {
    const order = await db.querySingleOrDefault(sql.findOrder, { id }, { as: OrderDetails })
    if (order === null) throw new HttpError(404, `There is no order ${id}.`)
    return order
  }

  /** Takes goods from stock and gives their price. */
  async function reserve(albumId: number, quantity: number): Promise<string> {
    const taken = await db.execute(sql.takeStock, { albumId, quantity })
    const album = await albums.get(albumId)
    if (album === null) throw new HttpError(422, `There is no album ${albumId}.`)
    if (taken === 0) throw new HttpError(409, `Too few of album ${albumId} are in stock.`)
    return album.price
  }

  async function placeOrder({ customer, lines }: NewOrder): Promise<OrderDetails> {
    const priced = []
    // Locking albums in one order keeps two transactions from waiting for each other.
    for (const { albumId, quantity } of lines.toSorted((a, b) => a.albumId - b.albumId)) {
      priced.push({ albumId, quantity, price: await reserve(albumId, quantity) })
    }
    const orderId = await orders.insert({ customer })
    await orderLines.insertMany(priced.map((item) => ({ ...item, orderId })))
    return findOrder(orderId)
  }

  app.post<{ Body: NewOrder }>('/orders', { schema: { body } }, async (request, reply) => {
    const order = await db.transaction(() => placeOrder(request.body), { retries: 2 })
    reply.code(201)
    return order
  })

  app.get<{ Params: { id: number } }>('/orders/:id', { schema: { params } }, (request) => findOrder(request.params.id))
}
