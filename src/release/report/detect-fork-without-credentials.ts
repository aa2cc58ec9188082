import { isNpmCredentialsError } from '../../npm/classify-errors.ts'
import { type Job, listJobFailures } from '../job.ts'
import type { CommitJobs } from '../run-and-decision-types.ts'

/** Tells whether a fork's or a bot's pull request failed only for lack of credentials, which we learn only by trying. */
export function didForkPrFailOnlyForCredentials({ run, jobs }: CommitJobs): boolean {
  const causes = jobs.flatMap(listJobFailures)
  if (run.facts.goesToGit)
    return (
      !!run.pullRequest?.isOutside &&
      !run.facts.packedNames &&
      causes.length > 0 &&
      causes.every(({ details }) => details.reason === 'credentials')
    )
  const lacksCredentials = (job: Job): boolean =>
    !job.registry?.hasToken && listJobFailures(job).every(({ details }) => isNpmCredentialsError(details.npmCode))
  const outcomes = jobs.flatMap(({ upload }) => upload?.outcome ?? [])
  return (
    run.pullRequest?.isOutside === true &&
    outcomes.length > 0 &&
    outcomes.every((outcome) => outcome === 'refused') &&
    jobs.every(lacksCredentials)
  )
}
