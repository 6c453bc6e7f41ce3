import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Database } from 'quern'
import { commandIn, type Folder, folderOf, preparing, ROOT, urlOf } from '../contenders/command.js'
import { post, postKey } from '../data/rows.js'
import { written } from '../data/statements.js'
import { growth } from '../harness/growth.js'
import { type Contender, type Context, type Run, type Suite, sized } from '../harness/suite.js'
import { atMost } from '../harness/targets.js'

const [CHECKED, COMPILED] = [1000, 200]
const ONE_POST = 'select id, text, created_at, counter1, counter5 from posts where id = @id'
const COUNTERS = [1, 2, 3, 4, 5, 6, 7, 8].map((at) => `counter${at}: number${at > 4 ? ' | null' : ''}`).join(', ')
const KYSELY = `import type { Kysely } from 'kysely'
declare const db: Kysely<{
  authors: { id: number; name: string }
  posts: { id: number, author_id: number, text: string, created_at: Date, changed_at: Date, ${COUNTERS} }
}>`
const QUERN = "import type { Database } from 'quern'\nimport { sql } from './sql.js'\ndeclare const db: Database"

const statements = (count: number): string[] => Array.from({ length: count }, (_, at) => written(at).sql)
const sqlFolder = (count: number): Folder =>
  folderOf(Object.fromEntries(statements(count).map((sql, at) => [`s${at}.sql`, sql])))

/** The whole command: finding and reading the files, connecting, and reporting. */
function checking(count: (context: Context) => number): Contender {
  return {
    async open(context) {
      const folder = sqlFolder(count(context))
      const quern = await commandIn(folder, context)
      return { run: async () => JSON.parse(await quern('check', '*.sql', '--json')).checked, close: folder.close }
    },
  }
}

function running(work: (db: Database, folder: Folder, context: Context) => Promise<Run>): Contender {
  return {
    async open(context) {
      const db = (await import('quern')).connect(urlOf(context))
      const folder = folderOf({ 'post.sql': ONE_POST })
      return { run: await work(db, folder, context), close: () => db.close().then(folder.close) }
    },
  }
}

/** One function for each statement, which reads a column of its first row. Libraries' own types are not checked. */
function compiling(head: string, call: (at: number) => string): Contender {
  return {
    async open(context) {
      const count = sized(COMPILED, context)
      const folder = sqlFolder(count)
      if (head === QUERN) await (await commandIn(folder, context))('generate', '*.sql', '--out', 'sql.ts')
      const functions = Array.from({ length: count }, (_, at) => {
        const signature = `f${at}(author: number, least: number): Promise<number | null | undefined>`
        return `export async function ${signature} {\n  return (await ${call(at)})[0]?.c${at}\n}`
      })
      const compilerOptions = {
        strict: true,
        skipLibCheck: true,
        noEmit: true,
        module: 'nodenext',
        target: 'es2022',
        types: ['node'],
      }
      writeFileSync(join(folder.path, 'main.ts'), [head, ...functions].join('\n'))
      writeFileSync(join(folder.path, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['main.ts'] }))
      const tsc = [join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', folder.path]
      return { run: () => execFileSync(process.execPath, tsc, { encoding: 'utf8' }), close: folder.close }
    },
  }
}

/** What checked and typed SQL costs: to check, to run and to compile. */
export default new Map<string, Suite>([
  [
    'check',
    {
      title: 'quern check on 1,000 statements, against preparing them in a loop',
      contenders: {
        driver: { open: (context) => preparing(statements(sized(CHECKED, context)), context) },
        quern: checking((context) => sized(CHECKED, context)),
      },
      expected: (_, context) => sized(CHECKED, context),
      targets: [atMost('quern', 3, 'driver')],
    },
  ],
  [
    'growth',
    { title: 'Growth in quern check, from 1,000 statements to 10,000', ...growth(CHECKED, checking, (count) => count) },
  ],
  [
    'run',
    {
      title: 'One row by a generated statement, against its text with a shape',
      contenders: {
        'quern-shape': running(async (db) => {
          const { column, shape } = await import('quern')
          const [int, text, timestamp] = [column.int(), column.text(), column.timestamp()]
          const options = {
            as: shape({ id: int, text, created_at: timestamp, counter1: int, counter5: int.nullable() }),
          }
          return (call) => db.querySingle(ONE_POST, { id: postKey(call) }, options)
        }),
        quern: running(async (db, folder, context) => {
          await (await commandIn(folder, context))('generate', '*.sql', '--out', 'sql.ts')
          const outfile = join(folder.path, 'sql.mjs')
          await (await import('esbuild')).build({ entryPoints: [join(folder.path, 'sql.ts')], outfile, format: 'esm' })
          const { sql } = await import(pathToFileURL(outfile).href)
          return (call) => db.querySingle(sql.post, { id: postKey(call) })
        }),
      },
      checks: 5,
      expected(call) {
        const { id, text, created_at, counter1, counter5 } = post(postKey(call))
        return { id, text, created_at, counter1, counter5 }
      },
      targets: [atMost('quern', 1.05, 'quern-shape')],
    },
  ],
  [
    'tsc',
    {
      title: 'tsc on 200 generated statements, against the same in Kysely',
      databases: ['sqlite'],
      contenders: {
        kysely: compiling(KYSELY, (at) => `${written(at).kysely}.execute()`),
        quern: compiling(QUERN, (at) => `db.query(sql.s${at}, { author, least })`),
      },
      expected: () => '',
      targets: [atMost('quern', 0.5, 'kysely')],
    },
  ],
])
