import type { Command } from '@quern/core/extend'

/** A command, with a plain SELECT to run behind it: in the same round trip, where the driver can. */
export interface FollowedCommand extends Command {
  readonly followedBy?: string | undefined
}
