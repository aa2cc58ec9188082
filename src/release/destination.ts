// Where a release's tarballs go. The flow is the same for each place, and this is all that differs.

import type { Job, StepResults } from './job.ts'
import type { Run } from './run.ts'
import { prepareBuilds, pushBuilds } from './steps/keep-in-git.ts'
import { publish } from './steps/publish/publish.ts'

interface Destination {
  /** Before the claim. It may refuse the tarballs, and may give the jobs refs to push with their tags. */
  prepare(run: Run, jobs: readonly Job[]): Promise<StepResults>
  /** Step 3. It never throws. */
  upload(run: Run, jobs: readonly Job[], scratch: string): Promise<StepResults>
}

const NPM: Destination = { prepare: async () => new Map(), upload: publish }
const GIT: Destination = { prepare: prepareBuilds, upload: pushBuilds }

export function destinationOf({ facts }: Run): Destination {
  return facts.goesToGit ? GIT : NPM
}
