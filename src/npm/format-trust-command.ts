import { quoteForShell } from '../primitives/text.ts'

/** The CI environment that `init --staged` gives the CI job that uploads versions for a maintainer's approval. */
export const STAGING_CI_ENVIRONMENT_NAMES = { github: 'release', gitlab: 'release/branches' }

/** Returns the `npm trust` command that lets a CI workflow publish, or with `onlyStages` only upload for approval. */
export function formatNpmTrustCommand(
  name: string,
  repository = '<owner>/<repo>',
  workflowFile = 'release.yml',
  service: 'github' | 'gitlab' | 'circleci' = 'github',
  onlyStages = false,
): string {
  const where = {
    github: `--file ${quoteForShell(workflowFile)} --repo ${repository}`,
    gitlab: `--file ${quoteForShell(workflowFile)} --project ${repository}`,
    circleci: `--org-id <uuid> --project-id <uuid> --pipeline-definition-id <uuid> --vcs-origin github.com/${repository}`,
  }[service]
  const environment = service === 'circleci' ? '' : ` --environment ${STAGING_CI_ENVIRONMENT_NAMES[service]}`
  return `npm trust ${service} ${name} ${where}${onlyStages ? environment : ' --allow-publish'} --allow-stage-publish`
}
