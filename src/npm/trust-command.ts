import { quoteForShell } from '../primitives/text.ts'

/** The name of the CI environment that `init --staged` gives the staging job. */
export const STAGING_ENVIRONMENTS = { github: 'release', gitlab: 'release/branches' }

/** Returns the command that lets a CI workflow publish and stage a package, or with `onlyStages` only stage it. */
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
  const environment = service === 'circleci' ? '' : ` --environment ${STAGING_ENVIRONMENTS[service]}`
  return `npm trust ${service} ${name} ${where}${onlyStages ? environment : ' --allow-publish'} --allow-stage-publish`
}
