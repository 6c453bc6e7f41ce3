import type { Client } from '../contenders/client.js'
import { everyLibrary } from '../contenders/index.js'
import { type Contender, type Context, type Run, type Suite, sized } from './suite.js'
import { linear } from './targets.js'

/** Long enough that both sizes make as much garbage in a turn, and so pay alike for collecting it. */
const TURN_MS = 150

/** The parts of a suite that sets one size against ten times that size, and asks for linear growth. */
export function growth(
  size: number,
  contender: (count: (context: Context) => number) => Contender,
  expected: (count: number) => unknown,
): Pick<Suite, 'contenders' | 'expected' | 'targets' | 'turnMs'> {
  const small = (context: Context): number => sized(size, context)
  const large = (context: Context): number => small(context) * 10
  return {
    contenders: { quern: contender(small), 'quern-tenfold': contender(large) },
    expected: (_, context, name) => expected(name.endsWith('tenfold') ? large(context) : small(context)),
    targets: [linear('quern-tenfold', 'quern')],
    turnMs: TURN_MS,
  }
}

/** The same for work that the tuned driver does too. Quern may grow as fast as that does. */
export function growthBesideDriver(
  size: number,
  work: (client: Client, count: number) => Run,
  expected: (count: number) => unknown,
): ReturnType<typeof growth> {
  const of = (library: 'quern' | 'driver-tuned'): ReturnType<typeof growth> =>
    growth(
      size,
      (count) => everyLibrary((client, context) => work(client, count(context)), [library])[library] as Contender,
      expected,
    )
  const own = of('quern')
  const { quern: small, 'quern-tenfold': large } = of('driver-tuned').contenders
  return {
    ...own,
    contenders: { ...own.contenders, 'driver-tuned': small as Contender, 'driver-tenfold': large as Contender },
    targets: [{ ...linear('quern-tenfold', 'quern'), orAs: ['driver-tenfold', 'driver-tuned'] }],
  }
}
