import { type CatalogueColumn, type Naming, toColumnName, toPropertyName } from '@quern/core/extend'
import { docComment, indented, key, literal, pascalCase } from '../code/text.js'
import { columnCall } from '../code/types.js'
import type { Table } from './read-tables.js'

/** What the module imports, and what a compiler's own output needs. */
const RESERVED = ['Infer', 'Object']
const MODIFIERS = { generated: '.generated()', computed: '.readOnly()', default: '.optional()' }

/** The lines of the module of entities and shapes. */
export function moduleLines(
  tables: readonly Table[],
  schema: string | undefined,
  naming: Naming | undefined,
): string[] {
  const names = distinct(
    tables.map(({ name }) => pascalCase(name).replace(/^(?!\p{ID_Start})/u, 'Table')),
    (name) => RESERVED.includes(name),
  )
  const body = tables.flatMap((table, at) => {
    const name = names[at] as string
    const isEntity = hasKey(table)
    const why = table.view === undefined && !isEntity ? 'It has no key that a repository could use.' : ''
    const end = isEntity && schema !== undefined ? `}, { schema: ${literal(schema)} })` : '})'
    return [
      '',
      ...docComment(`${table.comment ?? ''}\n${why}`),
      `export const ${name} = ${isEntity ? `entity(${literal(table.name)}, {` : 'shape({'}`,
      ...indented(columnLines(table.columns, isEntity, naming)),
      end,
      `export type ${name} = Infer<typeof ${name}>`,
    ]
  })
  const imports = ['column', tables.some(hasKey) && 'entity', 'type Infer', !tables.every(hasKey) && 'shape']
  return [`import { ${imports.filter(Boolean).join(', ')} } from 'quern'`, ...body]
}

function hasKey({ columns }: Table): boolean {
  const keys = columns.filter((column) => column.key)
  return keys.length > 0 && keys.every(({ type }) => type?.kind !== 'json' && type?.kind !== 'array')
}

function columnLines(all: readonly CatalogueColumn[], isEntity: boolean, naming: Naming | undefined): string[] {
  const columns = all.filter(({ hidden }) => isEntity || !hidden)
  const properties = distinct(
    columns.map(({ name }) => toPropertyName(name, naming)),
    (name) => name === '' || name in Object.prototype,
  )
  return columns.flatMap((column, at) => {
    const { name, type, filled } = column
    const property = properties[at] as string
    const isKey = isEntity && column.key
    const hasTwin = columns.some((other) => other !== column && other.name.toLowerCase() === name.toLowerCase())
    // It must name the same column whichever `naming` it is used with.
    const isPlain = property === name && toColumnName(property, 'camelCase') === name && !hasTwin
    const call = [
      columnCall(type ?? { kind: 'text' }),
      isPlain ? '' : `.name(${literal(name)})`,
      isKey ? '.key()' : column.nullable && !column.typeForbidsNull ? '.nullable()' : '',
      !isEntity || filled === undefined ? '' : MODIFIERS[isKey && filled === 'default' ? 'generated' : filled],
    ]
    const note = type === null ? 'Its type is not known, so it is read as text.' : ''
    return [...docComment(`${column.comment ?? ''}\n${note}`), `${key(property)}: ${call.join('')},`]
  })
}

/** The names, with a number after each that is forbidden or has come before. */
function distinct(names: readonly string[], forbidden: (name: string) => boolean): string[] {
  const wanted = new Set(names)
  const taken = new Set<string>()
  return names.map((name) => {
    let free = name
    for (let count = 2; taken.has(free) || forbidden(free) || (free !== name && wanted.has(free)); count++) {
      free = `${name}${count}`
    }
    taken.add(free)
    return free
  })
}
