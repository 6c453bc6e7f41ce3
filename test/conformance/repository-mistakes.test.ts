import { column, entity, repository } from 'quern'
import { expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

describeTargets('mistakes with a repository', (t) => {
  t.schema(`create table place (id integer primary key, address_line_1 ${t.types.text})`)
  const Place = entity('place', { id: column.int().key(), addressLine1: column.text().name('address_line_1') })

  it('shows name() as the remedy where camelCase guessed a column wrongly', async () => {
    const Guessed = entity('place', { id: column.int().key(), addressLine1: column.text() })
    const places = repository(t.open({ naming: 'camelCase' }), Guessed)
    const row = { id: 1, addressLine1: 'Mill Lane' }
    const calls = [
      () => places.get(1),
      () => places.getPage({}, { page: 1, size: 1 }),
      () => places.count({ addressLine1: 'x' }),
      () => places.insert(row),
      () => places.bulkInsert([row]),
      () => places.upsert(row),
      () => places.update(row),
    ]
    for (const call of calls) expect((await rejection(call(), 'DATABASE')).message).toContain(".name('address_line_1')")
    const Lost = entity('nowhere', { id: column.int().key(), addressLine1: column.text() })
    const error = await rejection(repository(t.open({ naming: 'camelCase' }), Lost).get(1), 'DATABASE')
    expect(error.message).not.toContain('.name(')
  })

  it('tells onError of an unknown option once, and of no right one', async () => {
    const told: string[] = []
    const places = repository(t.open({ onError: (error) => void told.push(String(error)) }), Place)
    const common = { timeoutMs: 5000, signal: new AbortController().signal }
    const row = { id: 1, addressLine1: 'Mill Lane' }
    await places.insert(row, { ...common, returning: true })
    await places.upsert(row, { ...common, on: ['id'] })
    await places.update(row, common)
    await places.getList({}, { ...common, orderBy: 'id', limit: 1, replica: true })
    const page = await places.getPage({}, { ...common, orderBy: 'id', page: 1, size: 1, maxSize: 5, maxTotal: 5 })
    await places.sync([row], { ...common, within: { id: 1 } })
    await places.deleteList({ id: 1 }, common)
    await places.bulkInsert([row], { ...common, onProgress: () => {} })
    expect([page.capped, told]).toEqual([false, []])
    for (const id of [1, 2]) await places.get(id, { timeout: 5 } as never)
    expect(told).toEqual([expect.stringMatching(/"timeout".*"timeoutMs"/)])
  })
})
