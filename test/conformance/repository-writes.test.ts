import { column, entity, repository, snapshot } from 'quern'
import { beforeEach, describe, expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

const columns = {
  id: column.int().key().generated(),
  email: column.text(),
  nick: column.text(),
  note: column.text().nullable(),
  origin: column.text().readOnly(),
}
const Member = entity('club_member', columns)
const Versioned = entity('club_member', { ...columns, version: column.int().version() })
const ann = { email: 'ann@example.com', nick: 'ann', note: 'kept' }
const bob = { email: 'bob@example.com', nick: 'bob', note: null }

describeTargets("a repository's writes", (t) => {
  const { text, key } = t.types
  t.schema(`
    create table club_member (
      id ${key}, email ${text} not null unique, nick ${text} not null unique, note ${text},
      origin ${text} default 'db', version integer default 0, secret ${text});
    create table other (id ${key}, n integer);
    insert into other (n) values (1), (2), (3)`)
  t.seed('delete from club_member')
  const members = () => repository(t.db, Member)
  const versioned = () => repository(t.db, Versioned)

  it('update a row, and count it even when nothing changes', async () => {
    const row = await members().insert(ann, { returning: true })
    expect(await members().update(row)).toBe(1)
    expect(await members().update({ ...row, note: null, origin: 'mine' })).toBe(1)
    expect(await members().update({ ...row, id: -1 })).toBe(0)
    expect(await members().getList()).toEqual([{ ...row, note: null, origin: 'db' }])
  })

  it('give a nullable property that is left out its default', async () => {
    const repo = repository(t.db, entity('club_member', { ...columns, origin: column.text().nullable() }))
    const row = await repo.insert({ email: 'a', nick: 'a' }, { returning: true })
    expect(row).toMatchObject({ note: null, origin: 'db' })
    await repo.bulkInsert([
      { email: 'b', nick: 'b' },
      { email: 'c', nick: 'c', origin: null },
    ])
    expect((await repo.getList({}, { orderBy: 'nick' })).map(({ origin }) => origin)).toEqual(['db', 'db', null])
  })

  it('update only the given properties', async () => {
    const [id, other] = await members().insertMany([ann, bob])
    expect(await members().update(id, { id, nick: 'annie', note: undefined })).toBe(1)
    expect([await members().update(id, {}), await members().update(-1, {})]).toEqual([1, 0])
    expect(await members().get(id)).toMatchObject({ ...ann, nick: 'annie' })
    expect(await members().get(other)).toMatchObject(bob)
  })

  it.each([[{ nikc: 'x' }], [{ origin: 'x' }], [{ id: -1, nick: 'x' }], [{ nick: null }], [undefined], ['x']])(
    'refuse the changes %o',
    async (changes) => {
      await rejection(members().update(await members().insert(ann), changes), 'INVALID_PARAMETER')
    },
  )

  it('never send a property that the entity lacks, or a read-only one', async () => {
    const extra = { secret: 'x', origin: 'x', 'nick = 1 --': 'x' }
    const id = await members().insert({ ...ann, ...extra })
    await members().update({ ...ann, ...extra, id })
    await members().update(id, { ...ann, ...extra })
    await members().upsert({ ...ann, ...extra, id })
    expect(await t.db.query('select secret, origin from club_member')).toEqual([{ secret: null, origin: 'db' }])
  })

  it("write an instance's columns and nothing else", async () => {
    class Person {
      #nick = ''
      secret = 'x'
      get nick() {
        return this.#nick
      }
      set nick(nick) {
        this.#nick = nick
      }
    }
    const people = repository(t.db, entity('club_member', columns, { class: Person }))
    const person = await people.insert(Object.assign(new Person(), ann), { returning: true })
    expect(person).toBeInstanceOf(Person)
    const before = snapshot(person)
    person.secret = 'y'
    expect(await people.update(person.id, before.diff())).toBe(1)
    person.nick = 'annie'
    await people.update(person.id, before.diff())
    expect(await t.db.query('select secret, nick from club_member')).toEqual([{ secret: null, nick: 'annie' }])
  })

  it('delete by key or by row', async () => {
    const [first, second] = await members().insertMany([ann, bob])
    expect([await members().delete(first), await members().delete(first)]).toEqual([1, 0])
    await rejection(members().delete(bob), 'INVALID_PARAMETER')
    expect(await members().delete(await members().get(second))).toBe(1)
  })

  it('join the ambient transaction', async () => {
    const work = async () => {
      await members().insertMany([ann])
      await members().upsert(bob, { on: ['email'] })
      expect(await members().count()).toBe(2)
      throw new Error('undo')
    }
    await expect(t.db.transaction(work)).rejects.toThrow('undo')
    expect(await members().count()).toBe(0)
  })

  it('check, raise and write back a version', async () => {
    const mine = await versioned().insert(ann, { returning: true })
    const theirs = { ...mine, nick: 'theirs' }
    expect(mine.version).toBe(1)
    await versioned().update(mine)
    expect(mine.version).toBe(2)
    await rejection(versioned().update(theirs), 'STALE_VERSION')
    await rejection(versioned().delete(theirs), 'STALE_VERSION')
    await rejection(versioned().update(mine.id, { nick: 'x' }), 'INVALID_PARAMETER')
    expect(theirs.version).toBe(1)
    expect(await versioned().get(mine.id)).toEqual(mine)
    expect([await versioned().delete(mine), await versioned().delete(mine)]).toEqual([1, 0])
    await rejection(versioned().update(mine), 'STALE_VERSION')
  })

  it('let one of several racing updates win', async () => {
    const row = await versioned().insert(ann, { returning: true })
    const outcomes = await Promise.allSettled([1, 2, 3, 4].map((n) => versioned().update({ ...row, note: `${n}` })))
    expect(outcomes.map((outcome) => outcome.value ?? outcome.reason.code).sort()).toEqual([
      1,
      ...Array(3).fill('STALE_VERSION'),
    ])
  })

  it("write a snapshot's diff, with its version", async () => {
    const row = await versioned().insert(ann, { returning: true })
    const before = snapshot(row, Versioned)
    row.nick = 'annie'
    await t.db.execute("update club_member set note = 'theirs'")
    const changes = before.diff()
    expect(changes).toEqual({ nick: 'annie', version: 1 })
    await versioned().update(row.id, changes)
    expect(changes.version).toBe(2)
    expect(await versioned().get(row.id)).toMatchObject({ nick: 'annie', note: 'theirs', version: 2 })
  })

  it("upsert, and give this row's key after an insert elsewhere", async () => {
    const id = await versioned().upsert(ann, { on: ['email'] })
    await t.db.withConnection(async (connection) => {
      await connection.execute('insert into other (n) values (4)')
      expect(await versioned().upsert({ email: ann.email, nick: 'annie' }, { on: ['email'] })).toBe(id)
      expect(await members().upsert({ email: ann.email, nick: 'annie' }, { on: ['email'] })).toBe(id)
    })
    expect(await versioned().getList()).toEqual([{ ...ann, id, nick: 'annie', origin: 'db', version: 2 }])
  })

  it('upsert by key, and insert a row that has none yet', async () => {
    const id = await members().upsert(ann)
    expect(await members().upsert({ ...bob, id })).toBe(id)
    expect(await members().getList()).toEqual([{ ...bob, id, origin: 'db' }])
  })

  it('upsert no row that clashes on another unique key', async () => {
    await versioned().insertMany([ann, bob])
    const before = await versioned().getList({}, { orderBy: ['id'] })
    await rejection(
      versioned().upsert({ ...ann, email: 'new@example.com', note: 'x' }, { on: 'email' }),
      'UNIQUE_VIOLATION',
    )
    await rejection(versioned().upsert({ ...ann, nick: 'bob', note: 'x' }, { on: 'email' }), 'UNIQUE_VIOLATION')
    await rejection(versioned().upsert({ ...ann, nick: 'bob', note: 'x' }, { on: 'nick' }), 'UNIQUE_VIOLATION')
    expect(await versioned().getList({}, { orderBy: ['id'] })).toEqual(before)
  })

  it('upsert one row however many race', async () => {
    const keys = await Promise.all(Array.from({ length: 12 }, () => versioned().upsert(ann, { on: 'email' })))
    expect(await versioned().getList()).toMatchObject([{ id: keys[0], version: 12 }])
    expect(new Set(keys).size).toBe(1)
  })

  describe.runIf(t.is('postgres'))('where racers meet on another unique key first', () => {
    const { id, email, nick } = columns
    const Racer = entity('racer', { id, email, nick, version: column.int().version() })
    const upsert = () => repository(t.db, Racer).upsert(ann, { on: 'email' })
    const expectOneRow = async (keys: number[]) => {
      expect(await repository(t.db, Racer).getList()).toMatchObject([{ id: keys[0], version: 2 }])
      expect(keys[1]).toBe(keys[0])
    }
    // The first index is slow, so both callers are past the check for a stored row before either claims a key.
    beforeEach(() =>
      t.db.executeScript(`
        create or replace function slowly(value text) returns text language plpgsql immutable
          as $$ begin perform pg_sleep(0.1); return value; end $$;
        drop table if exists racer;
        create table racer (id serial, email text, nick text, version integer default 0);
        create index on racer (slowly(email));
        create unique index on racer (nick);
        create unique index on racer (email)`),
    )

    it('upsert one row', async () => expectOneRow(await Promise.all([upsert(), upsert()])))

    it('upsert one row in transactions that nest the upsert and repeat it', async () => {
      const racer = () =>
        t.db.transaction((tx) => tx.transaction(upsert).catch(upsert), { isolation: 'read committed' })
      await expectOneRow(await Promise.all([racer(), racer()]))
    })
  })

  it('report the clash of an upsert inside a transaction', async () => {
    await members().insert(ann)
    const clashing = () => members().upsert({ ...bob, nick: ann.nick }, { on: 'email' })
    await rejection(t.db.transaction(clashing), 'UNIQUE_VIOLATION')
    expect(await members().getList()).toMatchObject([ann])
  })

  it.each([[['emial']], [[]], [['origin']], [['note']]])('refuse to upsert on %j', (on) =>
    rejection(members().upsert(bob, { on }), 'INVALID_PARAMETER'),
  )

  it.skipIf(t.is('mssql'))('refuse to upsert on columns that are not unique', async () => {
    await members().insert(ann)
    await rejection(members().upsert({ ...bob, note: ann.note }, { on: 'note' }), 'DATABASE')
    expect(await members().getList()).toMatchObject([ann])
  })
})
