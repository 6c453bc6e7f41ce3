export type { ColumnFacts, ParameterFacts, StatementFacts } from '../api/description.js'
export type * from '../contract/describing.js'
export * from '../contract/typed-statement.js'
export { toPropertyName } from '../values/names.js'
export {
  argumentsFor,
  type DeclaredParameter,
  matchArguments,
  outputValue,
  refuseFraction,
  unknownRoutine,
} from './match-arguments.js'
export { callRemembered, type PlannedCall, type Recall } from './remembered.js'
export { qualifiedName, showRoutineName, splitName } from './routine-name.js'
export { tableToJson } from './table-to-json.js'
