import { SqlBuilder } from 'quern'
import { beforeAll, expect, it } from 'vitest'
import { thrown } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'
import { idsOf } from '../support/tracks.js'

const SONGS = [
  ['Água Viva', 'Кино'],
  ['Agua fria sık', null],
  ['ΟΔΥΣΣΕΥΣ', 'Łódź Øresund Đà Nẵng'],
  ['viva agua', 'IŞIK'],
  ['Cafe\u0301 noir', 'ᲡᲐᲥᲐᲠᲗᲕᲔᲚᲝ 𐐀'],
  ['é.*[x]^$\\?-', '한국 が'],
  [null, null],
].map(([title, artist], at) => ({ id: at + 1, title, artist }))
const IGNORE = { accents: 'ignore' } as const
const WEB = { syntax: 'web' } as const

describeTargets('search beyond ASCII', (t) => {
  // With no `search` of its own, a dialect has only its LIKE.
  const portable = t.target.name === 'pglite'
  const plainest = t.is('postgres') && !portable ? 'collate "C"' : ''
  t.schema(`create table song (id integer, title ${t.types.text} ${plainest}, artist ${t.types.text} ${plainest})`)
  beforeAll(async () => void (await t.db.execute('insert into song values (@id, @title, @artist)', SONGS)))
  const find = async (text: string, options?: object) => {
    const builder = new SqlBuilder().search(['title', 'artist', 'id'], text, options)
    return idsOf(await t.db.query(builder.addTemplate('select id from song /**where**/ order by id')))
  }

  it.each<[string, object, number[]]>([
    ['água', {}, [1]],
    ['A\u0301GUA кИНО', {}, [1]],
    ['agua', {}, [2, 4]],
    ['É.*[X]^$\\?-', {}, [6]],
    ['é.+', {}, []],
    ['é_', {}, []],
    ['SIK', {}, []],
    ['agua', IGNORE, [1, 2, 4]],
    ['ÁGUA', IGNORE, [1, 2, 4]],
    ['lodz oresund da nang', IGNORE, [3]],
    ['e.*[x]^$\\?-', IGNORE, [6]],
    ['하', IGNORE, []],
    ['か', IGNORE, []],
    ['7', IGNORE, [7]],
    ['"água viva"', WEB, [1]],
    ['“AGUA   viva', { ...WEB, ...IGNORE }, [1]],
    ['agua -viva', WEB, [2]],
    ['-"viva agua" -кино', WEB, [2, 3, 5, 6, 7]],
    ['agua - ""', WEB, [2, 4]],
    ['-agua', {}, []],
  ])('finds %j with %j', async (text, options, ids) => {
    expect(await find(text, options)).toEqual(ids)
  })

  it.skipIf(portable || t.is('mssql')).each<[string, object, number[]]>([
    ['οδυσσευς', {}, [3]],
    ['οδυσσεύς', IGNORE, [3]],
    ['ışık', {}, [4]],
    ['საქართველო 𐐨', {}, [5]],
    ['"café noir"', { ...WEB, ...IGNORE }, [5]],
  ])('finds the rarer %j with %j', async (text, options, ids) => {
    expect(await find(text, options)).toEqual(ids)
  })

  it('takes the longest words', async () => {
    for (const length of [500, 2000]) expect(await find('θé'.repeat(length / 2))).toEqual([])
    expect(await find('αo'.repeat(75), IGNORE)).toEqual([])
    expect(await find('α'.repeat(150), IGNORE)).toEqual([])
    thrown(() => new SqlBuilder().search('title', 'a'.repeat(151), IGNORE), 'INVALID_INPUT')
  })

  it('refuses an option that it does not have', () => {
    thrown(() => new SqlBuilder().search('title', 'a', { accents: true as never }), 'CONFIG')
  })
})
