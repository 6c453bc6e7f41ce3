import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { connect } from 'quern'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { targets } from '../../test/support/targets.js'
import { createApp } from './app.js'
import { CATALOGUE } from './install.js'

const used = targets.filter(({ name }) => ['sqlite', 'postgres', 'mysql'].includes(name))
/** On MySQL a schema is a database, which the whole server sees. */
const prefix = `shop_${Math.random().toString(36).slice(2, 8)}_`
/** A shop with its own pool on each database, and two that share one on each server. */
const shops = used.flatMap(({ name }, store) => [
  { name, store },
  ...(name === 'sqlite' ? [] : ['a', 'b']).map((id) => ({ name: `${name}-${id}`, store, schema: prefix + id })),
])

describe.skipIf(shops.length === 0)('the search service', () => {
  let app
  let stores

  async function eachSchema(sqlOf) {
    for (const { store, schema } of shops.filter((shop) => shop.schema)) {
      await using db = connect(stores[store].url)
      await db.execute(sqlOf(schema, db.dialect.name))
    }
  }

  beforeAll(async () => {
    stores = await Promise.all(used.map((target) => target.createStore()))
    await eachSchema((schema) => `create schema ${schema}`)
    const placeOf = ({ store, schema }) => (schema ? { target: stores[store].url, schema } : stores[store].url)
    app = await createApp(new Map(shops.map((shop) => [shop.name, placeOf(shop)])))
  })
  afterAll(async () => {
    await app.close()
    await eachSchema((schema, dialect) => `drop schema ${schema}${dialect === 'postgres' ? ' cascade' : ''}`)
    await Promise.all(stores.map((store) => store.drop()))
  })

  /** Sends one request to every tenant, and gives the answer, which must be the same from all but for its cursor. */
  async function ask(path, payload?) {
    const method = payload === undefined ? 'GET' : 'POST'
    const replies = await Promise.all(shops.map(({ name }) => app.inject({ method, url: `/${name}${path}`, payload })))
    const answers = replies.map((reply) => `${reply.statusCode} ${reply.body.replace(/"next":"[\w-]+"/, '')}`)
    expect(answers).toEqual(answers.map(() => answers[0]))
    return { status: replies[0].statusCode, json: replies[0].json() }
  }
  async function scroll(query) {
    const ids = []
    for (let after = ''; after !== null; ) {
      // Each database writes its own cursors, so the tenants are followed one by one.
      const { items, next } = (await app.inject(`${query}&after=${after}`)).json()
      ids.push(...items.map(({ id }) => id))
      after = next
    }
    return ids
  }
  const ids = async (query) => (await ask(`/albums?size=100&${query}`)).json.items.map(({ id }) => id)
  const idsWhere = (test) => CATALOGUE.filter(test).map(({ id }) => id)
  const stockOf = async (id) => (await ask('/albums')).json.items.find((item) => item.id === id).stock

  it('gives albums with their artist and tracks', async () => {
    expect((await ask('/albums?q=100%25')).json.items).toEqual([
      {
        id: 21,
        title: '100% Live',
        genre: 'jazz',
        price: '12.99',
        releasedOn: '2016-09-01',
        stock: 7,
        artist: { id: 6, name: 'Rye & Barley' },
        tracks: [210, 211, 212].map((id) => ({ id, name: expect.any(String) })),
      },
    ])
  })

  it.each([
    ['genre=jazz&genre=folk&price[lte]=7.5', (row) => ['jazz', 'folk'].includes(row.genre) && Number(row.price) <= 7.5],
    ['released[null]=true&stock[gt]=0&price[gte]=', (row) => row.releasedOn === null && row.stock > 0],
    ['q=AGUA', (row) => row.title.includes('Água') || row.artistId === 2],
    ['q=кино+-lodz', (row) => row.title.includes('Кино') && row.artistId !== 5],
    ['q="cafe+manana"', (row) => row.title === 'Café Mañana'],
    ['q=_', (row) => row.id === 23],
    [`q=${encodeURIComponent("'; drop table store_album; /* @q $1 ? 🌾")}`, () => false],
  ])('finds %s', async (query, test) => {
    expect(await ids(query)).toEqual(idsWhere(test))
  })

  it('scrolls to the end, with the undated albums last', async () => {
    const newest = CATALOGUE.toSorted((a, b) => (b.releasedOn ?? '').localeCompare(a.releasedOn ?? '') || b.id - a.id)
    for (const { name } of shops) {
      expect(await scroll(`/${name}/albums?sort=-released`)).toEqual(newest.map(({ id }) => id))
    }
  })

  it('counts each facet without its own filter, and caps the total', async () => {
    const { total, genre, artist } = (await ask('/facets?genre=jazz&artist=2')).json
    expect(total).toBe(idsWhere((row) => row.genre === 'jazz' && row.artistId === 2).length)
    const folk = idsWhere((row) => row.genre === 'folk' && row.artistId === 2).length
    expect(genre).toContainEqual({ value: 'folk', label: 'folk', albums: folk })
    const first = idsWhere((row) => row.genre === 'jazz' && row.artistId === 1).length
    expect(artist[0]).toEqual({ value: '1', label: 'The Millstones', albums: first })
    expect((await ask('/facets')).json).toMatchObject({ total: 200, capped: true })
  })

  it.each([
    'sort=stock',
    'size=101',
    'after=x',
    'q=a&q=b',
    'price[lt]=cheap',
    'artist=abc',
    'genre=polka',
    'colour=red',
  ])('answers %s with a 400', async (query) => {
    expect(await ask(`/albums?${query}`)).toEqual({ status: 400, json: { error: expect.any(String) } })
  })

  it('places an order, and gives it back with its lines', async () => {
    const lines = [
      { albumId: 4, quantity: 1 },
      { albumId: 2, quantity: 3 },
    ]
    const order = {
      id: 1,
      customer: "L'Épi 🌾",
      lines: [
        { id: 1, quantity: 3, price: '12.99', album: { id: 2, title: CATALOGUE[1].title } },
        { id: 2, quantity: 1, price: '7.99', album: { id: 4, title: CATALOGUE[3].title } },
      ],
    }
    expect(await ask('/orders', { customer: order.customer, lines })).toEqual({ status: 201, json: order })
    expect(await ask('/orders/1')).toEqual({ status: 200, json: order })
    expect(await stockOf(2)).toBe(3)
  })

  it.each([
    [8, 409],
    [999, 422],
  ])('undoes the whole order when album %i cannot be had', async (albumId, status) => {
    const lines = [5, albumId].map((id) => ({ albumId: id, quantity: 1 }))
    expect((await ask('/orders', { customer: 'c', lines })).status).toBe(status)
    expect(await stockOf(5)).toBe(7)
    expect((await ask('/orders/2')).status).toBe(404)
  })

  it("sells the last items once, from that tenant's stock alone", async () => {
    const payload = { customer: 'c', lines: [{ albumId: 1, quantity: 1 }] }
    for (const { name } of shops) {
      const orders = Array.from({ length: 6 }, () => app.inject({ method: 'POST', url: `/${name}/orders`, payload }))
      const statuses = (await Promise.all(orders)).map((reply) => reply.statusCode)
      expect(statuses.sort()).toEqual([201, 201, 201, 409, 409, 409])
    }
    expect(await stockOf(1)).toBe(0)
  })

  it("records the migration in each shop's own schema", async () => {
    for (const { store, schema } of shops) {
      await using db = connect(stores[store].url)
      const ledger = schema ? `${schema}.quern_migration` : 'quern_migration'
      expect(await db.query(`select name from ${ledger}`)).toEqual([{ name: '001_store' }])
    }
  })

  it('answers an unknown tenant with a 404', async () => {
    expect((await app.inject('/nobody/albums')).statusCode).toBe(404)
  })
})

it('starts with two SQLite tenants on loopback, and stops when told', async () => {
  const child = spawn(process.execPath, ['--import', 'tsx', 'examples/search-service/main.ts'], {
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  const exit = once(child, 'exit')
  const totals = []
  try {
    for await (const url of createInterface(child.stdout)) {
      expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?shop=shop[12]$/)
      totals.push((await (await fetch(url.replace(/\?shop=(.*)/, '$1/facets?q=live'))).json()).total)
      if (totals.length === 2) break
    }
  } finally {
    child.kill('SIGTERM')
  }
  expect(totals).toEqual([1, 1])
  expect(await exit).toEqual([0, null])
})
