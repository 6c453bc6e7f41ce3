import { setTimeout as sleep } from 'node:timers/promises'
import { connect, type Database, QuernError } from 'quern'

const INSERT = 'insert into sample values (@writer, @at, @amount, @code)'
const VALUES = { at: new Date('2031-03-01T13:45:00Z'), amount: 1234567.891, code: '007' }
const WARM_WRITERS = 6

/** The types of `at`, `amount` and `code`: ones that lose part of each value, and ones that keep it. */
const TYPES: Readonly<Record<string, readonly (readonly string[])[]>> = {
  postgres: [
    ['date', 'real', 'integer'],
    ['timestamptz', 'numeric(12, 3)', 'text'],
  ],
  mysql: [
    ['date', 'float', 'integer'],
    ['datetime(3)', 'decimal(12, 3)', 'text'],
  ],
}

/** What the rounds of `retypeUntil` found. */
export interface Retyping {
  /** The rows that warm connections stored, each of which was compared with a fresh connection's. */
  compared: number
  readonly problems: string[]
}

/** Changes a table's types from a second connection, again and again, while `db` keeps writing to it. */
export async function retypeUntil(done: () => boolean, db: Database, url: string, found: Retyping): Promise<void> {
  for (let round = 0; !done(); round++) {
    try {
      await retype(db, url, round, found)
    } catch (error) {
      // The faults hit these connections too.
      if (!(error instanceof QuernError) || error.code === 'DATABASE') throw error
      await sleep(50)
    }
  }
}

async function retype(db: Database, url: string, round: number, found: Retyping): Promise<void> {
  const postgres = db.dialect.name === 'postgres'
  const [at, amount, code] = TYPES[db.dialect.name]?.[round % 2] ?? []
  const change = Object.entries({ at, amount, code }).map(([name, type]) =>
    postgres ? `alter ${name} type ${type} using null` : `modify ${name} ${type}`,
  )
  await using fresh = connect(url, { pool: { max: 1 } })
  await fresh.executeScript(`create table if not exists sample (writer integer, at date, amount real, code integer);
    delete from sample; alter table sample ${change.join(', ')}`)
  await fresh.execute(INSERT, { ...VALUES, writer: -1 })
  const write = (): Promise<number> => db.execute(INSERT, { ...VALUES, writer: round })
  await Promise.allSettled(Array.from({ length: WARM_WRITERS }, (_, n) => (n % 2 ? db.transaction(write) : write())))
  // A write whose connection was cut may arrive a round late, so only this round's rows count.
  const [expected, ...warm] = await fresh.query(
    'select at, amount, code from sample where writer in (-1, @round) order by writer',
    { round },
  )
  found.compared += warm.length
  for (const row of warm.map((one) => JSON.stringify(one))) {
    if (row !== JSON.stringify(expected)) found.problems.push(`A warm connection stored ${row} in round ${round}.`)
  }
}
