import { shellWord } from '../primitives/text.ts'

/** The environment that `init --staged` gives the job which stages, on each service. */
export const STAGING_ENVIRONMENTS = { github: 'release', gitlab: 'release/branches' }

/** The command that lets a workflow or a pipeline publish a package, directly or by staging, or `onlyStages`. */
export function trustCommand(
  name: string,
  repository = '<owner>/<repo>',
  workflowFile = 'release.yml',
  service: 'github' | 'gitlab' | 'circleci' = 'github',
  onlyStages = false,
): string {
  const where = {
    github: `--file ${shellWord(workflowFile)} --repo ${repository}`,
    gitlab: `--file ${shellWord(workflowFile)} --project ${repository}`,
    circleci: `--org-id <uuid> --project-id <uuid> --pipeline-definition-id <uuid> --vcs-origin github.com/${repository}`,
  }[service]
  const environment = service === 'circleci' ? '' : ` --environment ${STAGING_ENVIRONMENTS[service]}`
  return `npm trust ${service} ${name} ${where}${onlyStages ? environment : ' --allow-publish'} --allow-stage-publish`
}
