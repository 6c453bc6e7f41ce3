import { run } from '../../cli/src/run.js'

/** What a call of the command did. */
export interface Outcome {
  readonly status: number
  readonly out: string
  readonly err: string
}

/** Runs the command in this process. With `isTTY`, its errors go to a terminal. */
export async function quern(
  cwd: string,
  args: readonly string[],
  env: Record<string, string> = {},
  isTTY = false,
): Promise<Outcome> {
  const [out, err]: [string[], string[]] = [[], []]
  const status = await run(args, {
    cwd,
    env,
    stdout: { write: (text) => out.push(text) },
    stderr: { isTTY, write: (text) => err.push(text) },
  })
  return { status, out: out.join(''), err: err.join('') }
}
