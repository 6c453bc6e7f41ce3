import { expect, it } from 'vitest'
import { describeTargets } from '../support/targets.js'

describeTargets('a UNION of decimals', (t) => {
  t.schema(`create table offer (price decimal(10, 2), rate decimal(10, 4), units decimal(10, 0));
    insert into offer values (1.5, 0.1234, 3); update offer set price = price * 1.001`)
  const numbers = async (sql: string) => (await t.db.query(sql)).map(({ n }) => Number(n)).sort()

  it.each([
    'select price as n from offer union all select rate from offer',
    'select rate as n from offer union select price from offer order by 1',
    'select n from (select price as n from offer union all select rate from offer) mixed',
    'with a as (select * from offer), b as (select price as n from a union all select rate from a) select * from b',
    'select price as n from offer union all select 0.1234',
  ])('loses no digit of its finer arm: %s', async (sql) => {
    const [rate, price] = await numbers(sql)
    expect(rate).toBe(0.1234)
    expect(price).toBeCloseTo(1.5, 2)
  })

  it('keeps the fraction that another arm adds to whole numbers', async () => {
    expect(await numbers('select units as n from offer union all select rate from offer')).toEqual([0.1234, 3])
  })

  it('keeps the scale that its arms share', async () => {
    const sql = 'with o as (select * from offer) select price from o union all select price from o order by 1'
    expect(await t.db.query(sql)).toEqual([{ price: '1.50' }, { price: '1.50' }])
  })
})
