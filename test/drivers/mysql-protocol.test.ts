import { createHash } from 'node:crypto'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { connect } from 'quern'
import { describe, expect, it } from 'vitest'
import { executeRequest, queryRequest } from '../../dialects/mysql/src/driver/messages.js'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

const require = createRequire(import.meta.url)
const internal = (path) => require(join(dirname(require.resolve('mysql2')), 'lib', path))
const UTF8MB4 = 45
const FULL_PACKET = 0xffffff
const md5 = (value) => createHash('md5').update(value).digest('hex')

describe.each([false, true])("a request, with query attributes %s, has mysql2's own bytes", (attributes) => {
  const [Execute, Query] = [internal('packets/execute.js'), internal('packets/query.js')]
  const flags = attributes ? internal('constants/client.js').CLIENT_QUERY_ATTRIBUTES : 0
  const body = ({ buffer }) => buffer.subarray(4).toString('hex')

  it('for a plain statement', () => {
    const sql = "select 'é🎵'"
    expect(body(queryRequest(sql, attributes))).toBe(body(new Query(sql, UTF8MB4, undefined, flags).toPacket()))
  })

  it.each([
    ['no values', []],
    ['NULLs', [null, 'a', null, 'b', 'c', 'd', 'e', null, null]],
    ['floats', [1.5, -1e300, 2 ** 53]],
    ['integers', [0, -1, 2 ** 31, -(2 ** 31) - 1, 2 ** 53 - 1, 1 - 2 ** 53, -(2n ** 63n), 2n ** 64n - 1n]],
    ['text', [0, 32, 33, 83, 84, 250, 251, 65_534, 65_536].flatMap((n) => ['a'.repeat(n), '€'.repeat(n)])],
    ['bytes', [0, 250, 251, 65_536].map((n) => Buffer.alloc(n, 7))],
    ['300 values', Array.from({ length: 300 }, (_, n) => (n % 7 === 0 ? null : `é${n}`))],
  ])('for %s', (_title, values) => {
    // mysql2 sends an integer as one only where the server has asked for that.
    const hints = values.map((value) =>
      typeof value === 'bigint' || Number.isSafeInteger(value)
        ? { columnType: 8, flags: value >= 2n ** 63n ? 32 : 0 }
        : undefined,
    )
    const theirs = new Execute(70_000, values, UTF8MB4, 'Z', undefined, flags, false, hints).toPacket()
    expect(body(executeRequest(70_000, values, attributes))).toBe(body(theirs))
  })
})

describeTargets(
  "MySQL's protocol",
  (t) => {
    t.schema('create table item (id integer)')

    describe.each(['', '?compress=true'])('with the URL ending %j', (query) => {
      it('sends and reads values and rows of over 16 MB', async () => {
        await using db = connect(t.url + query, { pool: { max: 1 } })
        const { Value } = await db.querySingle("show session status like 'Compression'")
        expect(Value).toBe(query ? 'ON' : 'OFF')
        const given = { text: '€a'.repeat(4_200_000), bytes: Buffer.alloc(FULL_PACKET + 2, 'abcdefg') }
        const row = await db.querySingle('select @text as t, null as z, @bytes as b, 7 as n', given)
        expect([md5(row.t), row.z, md5(row.b), row.n]).toEqual([md5(given.text), null, md5(given.bytes), 7])
      })

      it('sends and reads what fills a packet exactly', async () => {
        await using db = connect(t.url + query, { pool: { max: 1 } })
        // A request has 18 bytes besides this value, and a row 6.
        // Compressed, a request that is exactly full breaks the connection, under mysql2 alone too.
        for (const less of query ? [19, 6] : [19, 18, 6]) {
          const size = FULL_PACKET - less
          expect((await db.executeScalar('select @v', { v: 'a'.repeat(size) })).length).toBe(size)
        }
      })

      it('refuses a value beyond max_allowed_packet, and goes on', async () => {
        await using db = connect(t.url + query, { pool: { max: 1 } })
        const most = await db.executeScalar('select @@max_allowed_packet')
        await rejection(
          db.execute('insert into item values (length(@v))', { v: Buffer.alloc(most + 1) }),
          'LIMIT_EXCEEDED',
        )
        expect(await db.executeScalar('select count(*) from item')).toBe(0)
      })
    })

    it('keeps 250 statements prepared, and prepares again one that it has closed', async () => {
      const db = t.open({ pool: { max: 1 } })
      for (let n = 0; n < 270; n++) expect(await db.executeScalar(`select ${n}`)).toBe(n)
      const [closed, prepared] = await db.query(
        "show session status where variable_name in ('Com_stmt_close', 'Com_stmt_prepare')",
      )
      expect(prepared.Value - closed.Value).toBe(250)
      expect(await db.executeScalar('select 0')).toBe(0)
    })
  },
  ['mysql'],
)
