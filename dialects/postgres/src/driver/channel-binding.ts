import { QuernError } from '@quern/core'
import type { PgClient } from './driver-api.js'

const BOUND = 'SCRAM-SHA-256-PLUS'

/**
 * Signs a client in only by SCRAM with channel binding, which `pg` prefers but cannot insist on. Whoever asks for
 * the password in another way gets nothing, and one that lets the client in unasked is left before any statement.
 */
export async function connectBound(client: PgClient): Promise<void> {
  if (client.enableChannelBinding !== true) {
    throw new QuernError('CONFIG', 'The setting "channel_binding=require" needs pg 8.14 or later.')
  }
  const { connection } = client
  let stage: 'waiting' | 'offered' | 'proved' | 'refused' = 'waiting'
  const refuse = (): void => {
    stage = 'refused'
    connection.stream.destroy()
  }
  // These listeners come before those of pg, which adds its own as it connects.
  connection.on('authenticationCleartextPassword', refuse)
  connection.on('authenticationMD5Password', refuse)
  connection.on('authenticationSASL', ({ mechanisms }: { mechanisms: readonly string[] }) => {
    if (stage === 'waiting' && mechanisms.includes(BOUND)) stage = 'offered'
    else refuse()
  })
  // pg fails the sign-in if the server's proof in this message is wrong.
  connection.on('authenticationSASLFinal', () => {
    if (stage === 'offered') stage = 'proved'
  })
  await client.connect().catch((error: unknown) => {
    if (stage !== 'refused') throw error
  })
  if ((stage as string) === 'proved') return
  throw new QuernError(
    'CONNECTION',
    `The server did not sign in by ${BOUND}, which "channel_binding=require" asks for.`,
  )
}
