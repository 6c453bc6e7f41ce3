import { readFileSync } from 'node:fs'
import { homedir } from 'node:os'
import type { Settings } from './settings.js'

/**
 * Reads the settings that name certificates and keys, as options of `tls.connect`. `accepting` is whether Prisma's
 * `sslaccept` takes any certificate, and `given` is an `ssl` object.
 */
export function readCertificates(
  settings: Settings,
  accepting: boolean | undefined,
  given: object | undefined,
): object {
  let ca = settings.text('sslrootcert') === 'system' ? undefined : readPem(settings, 'sslrootcert')
  let cert = readPem(settings, 'sslcert')
  const key = readPem(settings, 'sslkey')
  // A client's certificate is of no use without its key. Prisma gives the name `sslcert` to the server's authority.
  const keyless = key === undefined && given === undefined && settings.value('sslrootcert') === undefined
  const checks =
    accepting === false || (accepting === undefined && /^(?:verify|$)/i.test(settings.text('sslmode') ?? ''))
  if (keyless && checks) [ca, cert] = [cert, undefined]
  const identity = settings.text('sslidentity')
  const pfx = identity === undefined ? undefined : readFile(settings, 'sslidentity', identity)
  return { ca, cert, key, pfx, passphrase: settings.text('sslpassword') }
}

function readPem(settings: Settings, key: string): string | undefined {
  const value = settings.text(key)
  if (value === undefined) return undefined
  // An environment variable often holds its line breaks as \n.
  if (value.includes('-----BEGIN ')) return value.replaceAll('\\n', '\n')
  const text = readFile(settings, key, value).toString()
  if (!text.includes('-----BEGIN ')) throw settings.error(key, 'names a file that is not in PEM format')
  return text.trimStart()
}

function readFile(settings: Settings, key: string, path: string): Buffer {
  try {
    return readFileSync(path.replace(/^~(?=[/\\])/, homedir))
  } catch (error) {
    throw settings.error(key, `names a file that cannot be read (${(error as NodeJS.ErrnoException).code})`)
  }
}
