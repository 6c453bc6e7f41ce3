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
