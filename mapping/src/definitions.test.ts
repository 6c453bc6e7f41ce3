import { expect, it } from 'vitest'
import { column, entity, many, nest, one, repository, shape, split } from './index.js'

const id = column.int().key()
const text = column.text()
const Keyed = shape({ id })
class Loud {
  get name() {
    return 'x'
  }
}

it.each([
  [() => entity('track', { name: text }), /track has no key/],
  [() => entity('track', { id, a: text.name('B'), b: text }), /track\.a and track\.b are both the column/],
  [() => entity('track', { id, name: column.text }), /track\.name is a function/],
  [() => entity('track', { id, constructor: text }), /track\.constructor/],
  [() => entity('track', { id: id.nullable() }), /track\.id is a key/],
  [() => entity('track', { id: column.json().key() }), /track\.id is JSON/],
  [() => entity('track', { id, v: text.version() }), /track\.v is the version/],
  [() => entity('track', { id: id.version() }), /track\.id is the version/],
  [() => entity('track', { id, a: column.int().version(), b: column.int().version() }), /track\.a and track\.b/],
  [() => entity('track', { id }, { shema: 'x' }), /not "shema"/],
  [() => entity('track', { id }, { schema: '' }), /schema of track/],
  [() => entity('track', { id, name: text }, { class: Loud }), /track\.name would replace a getter/],
  [() => entity({ id }), /table must be a string/],
  [() => shape({}), /one or more columns/],
  [() => column.decimal(2, 3), /precision/],
  [() => column.decimal(10), /precision/],
  [() => column.varchar(0), /length/],
  [() => column.enum([]), /one or more strings/],
  [() => column.array('text'), /takes a column/],
  [() => column.custom(text, { decode: String }), /decode, encode/],
  [() => text.name(''), /name\(\)/],
  [() => split([Keyed, undefined]), /array of parts/],
  [() => split([Keyed, Keyed], () => 1), /then options/],
  [() => split([Keyed, Keyed, Keyed, Keyed], { on: ['a', 'b'] }), /one name or 3/],
  [() => split([Keyed, nest(Keyed, {})]), /nest\(\) cannot/],
  [() => many(shape({ name: text })), /"name" has no key/],
  [() => many(Keyed, { on: 'id' }), /Options come third/],
  [() => nest(Keyed, many(Keyed)), /by property/],
  [() => nest(Keyed, { id: one(Keyed) }), /id is taken/],
  [() => repository(entity('track', { id })), /takes a database/],
])('refuses a wrong definition when it is made: %#', (define, message) => {
  expect(define).toThrow(expect.objectContaining({ code: 'CONFIG', message: expect.stringMatching(message) }))
})

it('leaves a column as it was when a modifier is added', () => {
  text.key()
  expect(() => entity('track', { name: text })).toThrow('no key')
})
