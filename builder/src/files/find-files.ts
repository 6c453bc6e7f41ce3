import { posix, resolve, sep } from 'node:path'
import { QuernError } from '@quern/core'

/** A `.sql` file that a glob matched. */
export interface FoundFile {
  /** As the glob spells it: below `cwd`, unless the glob is absolute. */
  readonly path: string
  /** Its path below the glob's fixed part, less `.sql`. */
  readonly name: string
}

const EXTENSION = /\.sql$/i

/** The `.sql` files that a glob matches, or a project's own with another `extension`, in order of path. None at all is `CONFIG`. */
export async function findFiles(glob: string, cwd: string, extension = EXTENSION): Promise<FoundFile[]> {
  // Loaded here so that importing Quern does not pay for it.
  const { default: fastGlob } = await import('fast-glob')
  // `path.join` gives backslashes on Windows, which a glob would take for escapes.
  const pattern = sep === '\\' ? glob.replaceAll('\\', '/') : glob
  const folders = pattern.split('/').slice(0, -1)
  const firstDynamic = folders.findIndex((folder) => /[*?{]|\[.+\]|\(.*\||[!+@]\(/.test(folder.replace(/\\./g, '')))
  const fixed = firstDynamic === -1 ? folders : folders.slice(0, firstDynamic)
  // The fixed part is a plain path, so that a folder such as `app (copy)` needs no escapes.
  const base = fixed.map((folder) => `${folder.replace(/\\(.)/g, '$1')}/`).join('')
  const below = pattern.split('/').slice(fixed.length).join('/').replace(EXTENSION, '.[sS][qQ][lL]')
  const ignore = extension === EXTENSION ? [] : ['**/node_modules/**']
  const matches = below === '' ? [] : await fastGlob(below, { cwd: resolve(cwd, base), ignore })
  const files = matches.filter((match) => extension.test(match)).sort()
  if (files.length === 0) {
    const message =
      `No .sql file matches ${JSON.stringify(glob)} in ${cwd}. ` +
      'Give a glob with forward slashes, such as "sql/**/*.sql", and the folder it starts from as "cwd".'
    throw new QuernError('CONFIG', message)
  }
  return files.map((file) => ({ path: posix.join(base, file), name: file.replace(extension, '') }))
}
