import { column, param } from 'quern'
import { expect, it } from 'vitest'
import { describeTargets } from '../support/targets.js'

const midnight = (day) => new Date(Date.UTC(2031, 2, day))

describeTargets('a Date at midnight', (t) => {
  t.schema(`create table visit (id integer primary key, held date, seen ${t.types.timestamp});
    insert into visit values (1, '2031-03-01', '2031-03-01 00:00:00'), (2, '2031-03-02', '2031-03-02 00:00:00'), (3, null, null)`)
  const ids = async (condition, params) =>
    (await t.db.query(`select id from visit v where ${condition} order by id`, params)).map(({ id }) => id)

  it.each(['held', 'seen'])('equals that day in %s, however the test is written', async (name) => {
    const many = Array.from({ length: 400 }, (_, at) => midnight(2 + at))
    const params = {
      d: midnight(1),
      e: midnight(2),
      list: [midnight(1)],
      many,
      pairs: [
        [1, midnight(1)],
        [2, midnight(1)],
      ],
    }
    const own = t.pick({
      sqlite: [
        ['% is @d', [1]],
        ['% is not @d', [2, 3]],
        ['%==@d', [1]],
        ['@d is distinct from %', [2, 3]],
      ],
      default: [],
    })
    for (const [condition, expected] of [
      ['% = @d', [1]],
      ['%=@d and id < 3', [1]],
      ['@d = v.%', [1]],
      ['not @d=%', [2]],
      ['% <> @d', [2]],
      ['@d != %', [2]],
      ['% in (@d, @e)', [1, 2]],
      ['% in (@d)', [1]],
      ['% in @list', [1]],
      ['% not in @list', [2]],
      ['% in @many', [2]],
      ['(id, %) in @pairs', [1]],
      ...own,
    ]) {
      expect([condition, await ids(condition.replace('%', name), params)]).toEqual([condition, expected])
    }
    expect(await ids(`${name} = @d`, { d: param.typed(midnight(2), column.timestamp()) })).toEqual([2])
  })

  it('is matched by a statement that has run with other values', async () => {
    for (const [d, expected] of [
      [new Date('2031-05-01T01:00Z'), []],
      [midnight(2), [2]],
      [null, []],
      [midnight(1), [1]],
    ]) {
      expect(await ids('held = @d and 1 = 1', { d })).toEqual(expected)
    }
  })

  it.runIf(t.is('sqlite'))('is stored in full, and found by the index', async () => {
    await t.db.executeScript('create table diary (day date primary key); insert into diary values (null)')
    await t.db.execute('update diary set day = @d', { d: midnight(1) })
    expect(await t.db.query("select '' || day as day from diary where day = @d", { d: midnight(1) })).toEqual([
      { day: '2031-03-01 00:00:00' },
    ])
    const plan = await t.db.query('explain query plan select * from diary where day = @d', { d: midnight(1) })
    expect(plan[0].detail).toMatch(/^SEARCH/)
  })
})
