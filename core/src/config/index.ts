export { type Address, parseAddress, readAddress } from './address.js'
export { type Hosts, readHosts } from './hosts.js'
export { looksLikePairs } from './parse-pairs.js'
export { schemeOf } from './parse-url.js'
export { readPassword, withPassword } from './password.js'
export { configError, type Setting, settingName, tidyConnectionString, unquote } from './setting.js'
export { Settings } from './settings.js'
export {
  parseConnectionString,
  type ResolvedSettings,
  readDefaults,
  readTarget,
  sourceDefaults,
  type TargetSyntax,
} from './target.js'
export { definedOnly, readTls, type Tls } from './tls.js'
