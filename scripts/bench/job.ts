import type { Checkout, World } from '../../test/support/world.ts'
import type { Entrant, Figures } from './measure.ts'

/** Makes a world that is removed when the job ends. */
export type NewWorld = (options?: { playsNpm: boolean }) => Promise<World>

/** With `target`, dripip's time may be at most that many times the fastest peer's. */
export interface Job {
  target?: number | undefined
  run: (newWorld: NewWorld) => Promise<Figures[]>
}

const IDENTITY = {
  GIT_AUTHOR_NAME: 'bench',
  GIT_AUTHOR_EMAIL: 'bench@example.com',
  GIT_COMMITTER_NAME: 'bench',
  GIT_COMMITTER_EMAIL: 'bench@example.com',
}

export function entrant(name: string, command: string[], world: World, { dir }: Checkout, expected: string): Entrant {
  const env = { ...world.env, ...IDENTITY, NO_UPDATE_NOTIFIER: '1' }
  return { name, command, cwd: dir, env, isRight: (output) => output.includes(expected) }
}

/** As actions/checkout leaves it, since the peers push with git's own credentials. */
export async function letGitPush(world: World, project: Checkout): Promise<void> {
  await project.git(
    'config',
    'http.extraheader',
    `AUTHORIZATION: basic ${btoa(`x-access-token:${world.github.token}`)}`,
  )
}
