import type { Memory, ProcedureCall, ProcedureOutcome } from '../contract/procedures.js'

/** How a dialect calls a routine whose signature it has looked up before. */
export interface Recall<Signature extends object> {
  /** Reads the signature from the catalogue. */
  find(): Promise<Signature>
  /** Whether the server can check this signature in the same round trip as a call. */
  checkable(signature: Signature): boolean
  /** Works out a call. It sends nothing, and throws where the arguments do not fit. */
  plan(signature: Signature): PlannedCall
}

/** With `check`, it runs the routine only if its signature is unchanged, and otherwise gives `undefined`. */
export type PlannedCall = (check: boolean) => Promise<ProcedureOutcome | undefined>

/** Calls a routine by the signature that it had last time, and asks the catalogue only if that no longer holds. */
export async function callRemembered<Signature extends object>(
  memory: Memory | undefined,
  call: ProcedureCall,
  recall: Recall<Signature>,
): Promise<ProcedureOutcome> {
  const key = JSON.stringify([call.kind, call.name])
  const known = memory?.get(key) as Signature | undefined
  const outcome = known && (await planIfFitting(recall, known)?.(true))
  if (outcome !== undefined) return outcome
  memory?.delete(key)
  const signature = await recall.find()
  if (recall.checkable(signature)) memory?.set(key, signature)
  return (await recall.plan(signature)(false)) as ProcedureOutcome
}

/** Arguments that do not fit the old signature may be meant for a new one. */
function planIfFitting<Signature extends object>(recall: Recall<Signature>, known: Signature): PlannedCall | undefined {
  try {
    return recall.plan(known)
  } catch {
    return undefined
  }
}
