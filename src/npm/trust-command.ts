import { shellWord } from '../primitives/text.ts'

/** The command that lets a workflow or a pipeline publish a package, directly or by staging. */
export function trustCommand(
  name: string,
  repository = '<owner>/<repo>',
  workflowFile = 'release.yml',
  service: 'github' | 'gitlab' = 'github',
): string {
  const where = `--file ${shellWord(workflowFile)} ${service === 'github' ? '--repo' : '--project'} ${repository}`
  return `npm trust ${service} ${name} ${where} --allow-publish --allow-stage-publish`
}
