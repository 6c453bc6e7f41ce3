import fc from 'fast-check'
import { column, QuernError, SqlBuilder } from 'quern'
import { beforeAll, expect, it } from 'vitest'
import { seeded } from '../support/property.js'
import { describeTargets } from '../support/targets.js'
import { idsOf } from '../support/tracks.js'

const WORDS = ['Água', 'agua', 'Кино', 'КИНО', 'Łódź', 'lodz', 'road', '50%', 'a_b', 'École']
const MOMENTS = ['01 00:00:00', '01 12:00:00.000001', '01 12:00:00.000002', '01 23:59:59.999999', '02 00:00:00'].map(
  (rest) => `2031-03-${rest}`,
)
const orNull = <T>(values: fc.Arbitrary<T>) => fc.option(values, { freq: 4 })
const word = fc.constantFrom(...WORDS)
const text = fc.array(word, { minLength: 1, maxLength: 3 }).map((words) => words.join(' '))
const ROWS = fc
  .sample(
    fc.record({
      title: orNull(text),
      note: orNull(text),
      qty: orNull(fc.integer({ min: -2, max: 2 })),
      price: orNull(fc.constantFrom('-0.01', '0.99', '1.00', '1.01')),
      seen: orNull(fc.constantFrom(...MOMENTS)),
    }),
    seeded(60),
  )
  .map((row, at) => ({ id: at + 1, ...row }))
type Row = (typeof ROWS)[number]

const FILTERS = {
  title: { sql: 'title', as: column.text() },
  qty: { sql: 'qty', as: column.int() },
  price: { sql: 'price', as: column.decimal(10, 2) },
  seen: { sql: 'seen', as: column.timestamp() },
}
const COMPARING = ['eq', 'ne', 'lt', 'lte', 'gt', 'gte']
const filter = fc.oneof(
  fc.tuple(fc.constantFrom('title', 'qty', 'price', 'seen'), fc.constant('null'), fc.constantFrom('true', 'false')),
  fc.tuple(fc.constant('title'), fc.constantFrom(...COMPARING, 'contains', 'startsWith'), word),
  fc.tuple(fc.constant('qty'), fc.constantFrom(...COMPARING), fc.constantFrom('-1', '0', '2', '99999999999')),
  fc.tuple(fc.constant('price'), fc.constantFrom(...COMPARING), fc.constantFrom('0.99', '0.995', '1', '-0.005')),
  fc.tuple(fc.constant('seen'), fc.constantFrom(...COMPARING), fc.constantFrom(...MOMENTS, '2031-03-01')),
)
const screen = fc.record({
  filters: fc.array(filter, { maxLength: 2 }),
  terms: fc.array(fc.record({ words: fc.array(word, { minLength: 1, maxLength: 2 }), not: fc.boolean() }), {
    maxLength: 2,
  }),
  accents: fc.constantFrom('ignore' as const, undefined),
  order: fc.uniqueArray(
    fc.record({
      key: fc.constantFrom('qty', 'price', 'seen'),
      down: fc.boolean(),
      nulls: fc.constantFrom('first', 'last'),
    }),
    { selector: ({ key }) => key },
  ),
  size: fc.integer({ min: 1, max: 12 }),
})
type Screen = typeof screen extends fc.Arbitrary<infer T> ? T : never

function compare(key: string, stored: string | number, given: string | number): number {
  if (key === 'qty' || key === 'price') return Number(stored) - Number(given)
  // A day stands for all its moments.
  const own = key === 'seen' && String(given).length === 10 ? String(stored).slice(0, 10) : stored
  return own < given ? -1 : own > given ? 1 : 0
}

function passes(row: Row, [key, operator, given]: string[], all: string[][]): boolean {
  const stored = row[key]
  if (operator === 'null') return (stored === null) === (given === 'true')
  if (stored === null) return operator === 'ne'
  if (operator === 'eq')
    return all.some(([k, o, value]) => k === key && o === 'eq' && compare(key, stored, value) === 0)
  if (operator === 'contains') return stored.toLowerCase().includes(given.toLowerCase())
  if (operator === 'startsWith') return stored.toLowerCase().startsWith(given.toLowerCase())
  const sign = compare(key, stored, given)
  return { ne: sign !== 0, lt: sign < 0, lte: sign <= 0, gt: sign > 0, gte: sign >= 0 }[operator]
}

function model({ filters, terms, accents, order }: Screen): number[] {
  const fold = (value: string) =>
    accents ? value.toLowerCase().normalize('NFD').replace(/\p{M}/gu, '').replaceAll('ł', 'l') : value.toLowerCase()
  const holds = (row: Row, words: string[]) =>
    [row.title, row.note].some((value) => value !== null && fold(value).includes(fold(words.join(' '))))
  const sort = (a: Row, b: Row) => {
    for (const { key, down, nulls } of order) {
      if (a[key] === b[key]) continue
      if (a[key] === null || b[key] === null) return (a[key] === null) === (nulls === 'last') ? 1 : -1
      return compare(key, a[key], b[key]) * (down ? -1 : 1)
    }
    return a.id - b.id
  }
  return ROWS.filter((row) => filters.every((one) => passes(row, one, filters)))
    .filter((row) => terms.every(({ words, not }) => holds(row, words) !== not))
    .sort(sort)
    .map(({ id }) => id)
}

function statementOf({ filters, terms, accents, order }: Screen) {
  const typed = terms.map(({ words, not }) => `${not ? '-' : ''}"${words.join(' ').toUpperCase()}"`).join(' ')
  return new SqlBuilder()
    .search(['title', 'note'], typed, { accents, syntax: 'web' })
    .filterBy(new URLSearchParams(filters.map(([key, operator, value]) => [`${key}[${operator}]`, value])), FILTERS)
    .sortBy(
      order.map(({ key, down }) => (down ? `-${key}` : key)),
      Object.fromEntries(order.map(({ key, nulls }) => [key, `${key} nulls ${nulls}`])),
    )
    .orderBy('id')
    .addTemplate('select id from item /**where**/ /**orderby**/')
}

describeTargets('a search screen', (t) => {
  t.schema(`create table item (id integer primary key, title ${t.types.text}, note ${t.types.text}, qty integer,
    price decimal(10, 2), seen ${t.types.timestamp})`)
  beforeAll(async () => {
    await t.db.execute('insert into item values (@id, @title, @note, @qty, @price, @seen)', ROWS)
  })

  it('gives the rows of a plain model: whole, by page, and by cursor both ways', async () => {
    const agrees = async (drawn: Screen) => {
      const [ids, statement, { size }] = [model(drawn), statementOf(drawn), drawn]
      expect(idsOf(await t.db.query(statement))).toEqual(ids)

      const second = await t.db.queryPage(statement, {}, { page: 2, size, maxTotal: 25 })
      const total = Math.min(ids.length, 25)
      expect([idsOf(second.items), second.total, second.capped]).toEqual([
        ids.slice(size, 2 * size),
        total,
        ids.length > 25,
      ])

      const fetch = (after?: string) => t.db.queryKeyset(statement, {}, { size, after, previous: true })
      let page = await fetch()
      const forward = idsOf(page.items)
      while (page.next !== null && forward.length <= ROWS.length) {
        page = await fetch(page.next)
        forward.push(...idsOf(page.items))
      }
      const backward = idsOf(page.items)
      while (page.previous !== null && backward.length <= ROWS.length) {
        page = await fetch(page.previous)
        backward.unshift(...idsOf(page.items))
      }
      expect([forward, backward]).toEqual([ids, ids])
    }
    await fc.assert(fc.asyncProperty(screen, agrees), seeded(120))
  })

  it('answers any text with rows or INVALID_INPUT', async () => {
    const typed = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.string({ unit: fc.constantFrom(...'0123456789.-+e:T "%_!\\[]^*?(|{é😀\0\n\u0301') }),
    )
    const operator = fc.constantFrom(...COMPARING, 'contains', 'startsWith', 'null')
    const answers = async (text: string, key: string, operator: string, accents?: 'ignore') => {
      const builders = [
        () => new SqlBuilder().search(['title', 'note'], text, { accents, syntax: 'web' }),
        () => new SqlBuilder().filterBy({ [key]: { [operator]: text } }, FILTERS),
      ]
      for (const build of builders) {
        const run = async () => t.db.query(build().addTemplate('select id from item /**where**/'))
        const answer = await run().catch((error) => (error instanceof QuernError ? error : Promise.reject(error)))
        if (!Array.isArray(answer)) expect(answer.code, answer.message).toBe('INVALID_INPUT')
      }
    }
    const accents = fc.constantFrom('ignore' as const, undefined)
    await fc.assert(
      fc.asyncProperty(typed, fc.constantFrom(...Object.keys(FILTERS)), operator, accents, answers),
      seeded(250),
    )
  })
})
