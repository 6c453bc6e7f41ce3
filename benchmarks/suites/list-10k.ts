import { everyLibrary, FASTER_THAN_PEERS } from '../contenders/index.js'
import { POST_COUNT, post, range } from '../data/rows.js'
import { type Context, type Suite, sized } from '../harness/suite.js'
import { atMost } from '../harness/targets.js'

/** One key in ten has a row, so that sending the list weighs more than reading the result. */
function keys(context: Context): number[] {
  return range(1, sized(10_000, context)).map((key) => (key % 10 === 0 ? key : POST_COUNT + key))
}

/** A long IN list. */
export default {
  title: '1,000 rows for a list of 10,000 keys',
  contenders: everyLibrary((client, context) => {
    const ids = keys(context)
    return () => client.postsIn(ids)
  }),
  expected: (_, context) =>
    keys(context)
      .filter((key) => key <= POST_COUNT)
      .map(post),
  targets: [atMost('quern', 0.95, 'postgres.js'), ...FASTER_THAN_PEERS],
} satisfies Suite
