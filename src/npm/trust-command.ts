import { shellWord } from '../primitives/text.ts'

/** The command that lets a workflow or a pipeline publish a package, directly or by staging. */
export function trustCommand(
  name: string,
  repository = '<owner>/<repo>',
  workflowFile = 'release.yml',
  service: 'github' | 'gitlab' | 'circleci' = 'github',
): string {
  const where = {
    github: `--file ${shellWord(workflowFile)} --repo ${repository}`,
    gitlab: `--file ${shellWord(workflowFile)} --project ${repository}`,
    circleci: `--org-id <uuid> --project-id <uuid> --pipeline-definition-id <uuid> --vcs-origin github.com/${repository}`,
  }[service]
  return `npm trust ${service} ${name} ${where} --allow-publish --allow-stage-publish`
}
