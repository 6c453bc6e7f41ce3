import type { TransactionOptions } from '../api/call-options.js'
import { listNames } from '../errors/nearest.js'
import { QuernError } from '../errors/quern-error.js'

const COMMON = ['isolation', 'readOnly', 'signal', 'timeoutMs']
const NAMES = { begin: COMMON, transaction: [...COMMON, 'retries', 'independent'] }

/** Refuses options that would be lost, since a misspelt `isolation` would weaken a transaction unnoticed. */
export function checkTransactionOptions(options: TransactionOptions | undefined, verb: keyof typeof NAMES): void {
  if (options === undefined || options === null) return
  const refuse = (message: string): never => {
    throw new QuernError('CONFIG', message)
  }
  const takes = (): string => `${verb}() takes an object with ${listNames(NAMES[verb])}.`
  if (typeof options !== 'object') refuse(takes())
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue
    if (!NAMES[verb].includes(name)) refuse(`There is no option ${listNames([name])}. ${takes()}`)
    if ((name === 'readOnly' || name === 'independent') && typeof value !== 'boolean') {
      refuse(`The option "${name}" takes true or false.`)
    }
    if (name === 'retries' && !(Number.isInteger(value) && value >= 0)) {
      refuse('The option "retries" takes a whole number, 0 or more.')
    }
  }
}
