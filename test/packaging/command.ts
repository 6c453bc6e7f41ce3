import assert from 'node:assert/strict'
import { join } from 'node:path'
import { type Project, run } from './project.js'

const PROGRAM = `import { connect, repository } from 'quern'
import { Artist } from './entities.mjs'
import { sql } from './sql.mjs'

const db = connect('sqlite:shop.db')
const id = await repository(db, Artist).insert({ name: 'Ada' })
const { name } = await db.querySingle(sql.byId, { id })
console.log(name.toUpperCase(), await db.executeScalar('select count(*) from artist'))
await db.close()`

/** Runs each subcommand of the installed `quern`, and a program on what they write. */
export function checkCommand(project: Project): void {
  const bin = join(project.folder, 'node_modules/.bin/quern')
  const quern = (...args: string[]): string => run(project.folder, bin, [...args, '--db', 'sqlite:shop.db'])
  project.write('migrations/1.sql', 'create table artist (id integer primary key, name text not null)')
  project.write('sql/by-id.sql', 'select name from artist where id = @id')
  project.write('typed.mts', PROGRAM)
  quern('migrate', '--migrations', 'migrations/*.sql')
  quern('generate', 'sql/*.sql', '--out', 'sql.mts')
  quern('entities', '--out', 'entities.mts')
  assert.match(quern('check', 'sql/*.sql', 'typed.mts'), /Checked 2 statements: 0 errors/)
  project.compile('typed.mts')
  assert.equal(project.node('out/typed.mjs'), 'ADA 1')

  project.write('typed.mts', PROGRAM.replace('{ id })', '{ di: id })').replace('count(*)', 'nmae'))
  assert.throws(() => project.compile('typed.mts'), /'di' does not exist/)
  assert.throws(() => quern('check', 'typed.mts'), /typed\.mts:8:\d+: sqlite: no such column: nmae/)
}
