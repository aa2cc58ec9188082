// Reads the commands that CI runs, on any service, so that `init` can find other steps that publish.

import { join, posix } from 'node:path'
import type { Checkout } from '../../connect/open-checkout.ts'
import { listTrackedFiles } from '../../git/query-checkout.ts'
import { extractCommandsAndCalledScripts, extractScriptFilePaths } from '../../project/detect-release-commands.ts'
import { readTextOrEmpty } from '../../system/files.ts'
import type { WorkflowTexts } from './read-existing-workflows.ts'

const ANY_CI_FILE =
  /^(\.circleci\/config|\.travis|\.gitlab-ci|\.?azure-pipelines[^/]*|bitbucket-pipelines|\.buildkite\/[^/]+|\.drone|\.woodpecker(\/[^/]+)?|\.github\/(workflows\/[^/]+|actions\/.+\/action))\.ya?ml$|^Jenkinsfile$/

/** Maps each CI file to the commands that it runs, including those in package scripts and script files. */
export async function readCiCommands(
  { git, repository, project: { root } }: Checkout,
  workflows: WorkflowTexts,
): Promise<Map<string, string>> {
  const tracked = new Set(await listTrackedFiles(git))
  const read = (file: string): string => readTextOrEmpty(join(repository.root, file))
  const files = new Set([...workflows.keys(), ...[...tracked].filter((file) => ANY_CI_FILE.test(file))])
  const readCommands = (file: string): string => {
    const commands = extractCommandsAndCalledScripts(read(file), root.scripts)
    const named = extractScriptFilePaths(commands).flatMap((path) => [posix.join(path), posix.join(root.folder, path)])
    const scripts = [...new Set(named)].filter((path) => tracked.has(path) && /release|publish|deploy/i.test(path))
    return [commands, ...scripts.map(read)].join('\n')
  }
  return new Map([...files].map((file) => [file, readCommands(file)]))
}
