import fc from 'fast-check'
import { expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { seeded } from '../support/property.js'
import { describeTargets } from '../support/targets.js'

const day = fc
  .date({ min: new Date('0001-01-01Z'), max: new Date('9999-12-31T00:00Z'), noInvalidDate: true })
  .map((date) => date.toISOString().slice(0, 10))
const time = fc
  .tuple(fc.nat(86_399), fc.stringMatching(/^\d{0,6}$/))
  .map(([second, digits]) => `${new Date(second * 1000).toISOString().slice(11, 19)}.${digits || 0}`)
const TEXTS = ['', ' ', 'NULL', 'a "b", {c}', '\\', 'Água 😀', 'long '.repeat(99)]
const SAMPLES = {
  text: TEXTS,
  varchar: TEXTS,
  date: ['0001-01-01', '1582-10-10', '1999-12-31', '2000-02-29', '9999-12-31', ...fc.sample(day, seeded(500))],
  time: ['00:00:00', '00:00:00.000001', '23:59:59.999999', '24:00:00', ...fc.sample(time, seeded(500))],
  uuid: ['00000000-0000-0000-0000-000000000000', 'F'.repeat(32), ...fc.sample(fc.uuid(), seeded(200))],
}

// A statement's first run reads text, and its later ones binary.
describeTargets(
  'a prepared statement',
  (t) => {
    it.each(Object.entries(SAMPLES))("reads each %s as the server's own text for it", async (type, values) => {
      const db = t.open({ pool: { max: 1 } })
      const sql = `select value, array[value, null] as items, value::text as text from unnest(@values::${type}[]) value`
      for (let run = 0; run < 3; run++) {
        const rows = await db.query(sql, { values })
        expect(rows).toHaveLength(values.length)
        expect(rows).toEqual(rows.map(({ text }) => ({ value: text, items: [text, null], text })))
      }
    })

    it.each(['infinity', '-infinity', '0001-12-31 BC', '10000-01-01'])(
      'refuses the date %s on every run',
      async (day) => {
        const db = t.open({ pool: { max: 1 } })
        for (let run = 0; run < 3; run++) {
          const error = await rejection(db.query('select @day::date as day', { day }), 'MAPPING')
          expect(error.message).toContain('outside the years 1 to 9999')
        }
      },
    )
  },
  ['postgres'],
)
