// The declarations use Buffer and AsyncDisposable, whatever the user's "types" and "lib" settings.
/// <reference types="node" preserve="true" />
/// <reference lib="esnext.disposable" preserve="true" />

export type * from './api/call-options.js'
export type * from './api/database-options.js'
export type { Description } from './api/description.js'
export type { Database, ManualTransaction, Queryable, Transaction } from './api/queryable.js'
export type * from './api/results.js'
export type { EachOptions, TenantId, TenantOutcome, Tenants } from './api/tenants.js'
export type { ParamsOf, StatementOf } from './api/typed-calls.js'
export type { Naming } from './contract/column-type.js'
export type { Dialect, Statement } from './contract/dialect.js'
export type { Mappable } from './contract/row-mapping.js'
export type { Source } from './contract/source.js'
export type { Isolation } from './contract/transactions.js'
export type { TypedStatement } from './contract/typed-statement.js'
export { type ErrorCode, QuernError } from './errors/quern-error.js'
export { connect } from './handles/database-handle.js'
export { param, type Wrapped } from './params/param.js'
export type { Params } from './sql/fragment.js'
