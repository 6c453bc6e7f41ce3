import fc from 'fast-check'
import { expect, it } from 'vitest'
import { seeded } from '../../../test/support/property.js'
import { copyBytes, readText } from './bytes.js'

const bytes = fc.oneof(
  fc.uint8Array({ maxLength: 40, size: 'max' }).map((array) => Buffer.from(array)),
  fc.string({ maxLength: 20, size: 'max', unit: 'binary-ascii' }).map((text) => Buffer.from(text)),
  fc.string({ maxLength: 6, unit: 'binary' }).map((text) => Buffer.from(text)),
)

it('reads any bytes as Buffer does, and copies them apart from their source', () => {
  const property = fc.property(bytes, (value) => {
    const row = Buffer.concat([Buffer.from('é'), value, Buffer.from('é')])
    const [text, copy] = [readText(row, 2, 2 + value.length), copyBytes(row, 2, 2 + value.length)]
    row.fill(0)
    expect([text, copy]).toEqual([value.toString(), value])
  })
  fc.assert(property, seeded(1000))
})
