import { type Call, checkCommitted } from '../connections/call.js'
import type { ControlKind } from '../connections/commands.js'
import type { Dialect } from '../contract/dialect.js'
import { savepointBracket, transactionBracket } from './syntax.js'

/** Runs `work` all or nothing on a call's own connection. No other call can join, so it needs no level. */
export async function atomically<T>(call: Call, dialect: Dialect, work: () => Promise<T>, depth = 0): Promise<T> {
  const { connection, managesTransaction } = call
  const nested = connection.inTransaction
  const bracket = nested ? savepointBracket(dialect, `quern_step_${depth}`) : transactionBracket(dialect, {})
  const send = async (statements: readonly string[], kind?: ControlKind): Promise<void> => {
    for (const sql of statements) await call.control(sql, kind)
  }
  // In a transaction, a failure of control has already doomed it.
  const spoil = (): void => (call.scope.transactional ? undefined : connection.destroy())

  call.check()
  call.scope.admit?.()
  try {
    await send(bracket.begin, nested ? undefined : 'lazy begin')
  } catch (error) {
    spoil()
    throw error
  }
  call.managesTransaction = true
  try {
    const result = await work()
    call.check()
    await send(bracket.commit, nested ? undefined : 'commit')
    if (!nested) checkCommitted(connection)
    return result
  } catch (error) {
    if (connection.alive && connection.inTransaction) await send(bracket.rollback).catch(spoil)
    throw error
  } finally {
    call.managesTransaction = managesTransaction
  }
}
