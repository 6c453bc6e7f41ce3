import { Comparisons } from './comparisons.js'
import { Executor } from './executor.js'
import type { Link } from './link.js'
import { Session } from './session.js'

/** All that is kept for one client. */
export interface State {
  readonly link: Link
  readonly executor: Executor
  readonly comparisons: Comparisons
  readonly session: Session
}

/** Puts the parts together for a new link. */
export function stateOf(link: Link, prepare: boolean): State {
  const executor = new Executor(link, prepare)
  const comparisons = new Comparisons(link, executor)
  const session = new Session(link, () => {
    executor.clear()
    comparisons.clear()
  })
  link.watcher = session
  return { link, executor, comparisons, session }
}
