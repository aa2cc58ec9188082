// The pipelines that publish by themselves, on any CI service.

import { join, posix } from 'node:path'
import type { Checkout } from '../../connect/checkout.ts'
import { trackedFiles } from '../../git/repository.ts'
import { commandsIn, findScriptFiles } from '../../project/release-commands.ts'
import { textOf } from '../../system/files.ts'
import type { Workflows } from './existing.ts'

const OTHER_CI =
  /^(\.circleci\/config|\.travis|\.gitlab-ci|\.?azure-pipelines[^/]*|bitbucket-pipelines|\.buildkite\/[^/]+|\.drone|\.woodpecker(\/[^/]+)?|\.github\/(workflows\/[^/]+|actions\/.+\/action))\.ya?ml$|^Jenkinsfile$/

/** Each CI file with the commands that it runs: its own, those of package scripts, and those of script files. */
export async function readPipelines(
  { git, repository, project: { root } }: Checkout,
  workflows: Workflows,
): Promise<Map<string, string>> {
  const tracked = new Set(await trackedFiles(git))
  const read = (file: string): string => textOf(join(repository.root, file))
  const files = new Set([...workflows.keys(), ...[...tracked].filter((file) => OTHER_CI.test(file))])
  const commandsOf = (file: string): string => {
    const commands = commandsIn(read(file), root.scripts)
    const named = findScriptFiles(commands).flatMap((path) => [posix.join(path), posix.join(root.folder, path)])
    const scripts = [...new Set(named)].filter((path) => tracked.has(path) && /release|publish|deploy/i.test(path))
    return [commands, ...scripts.map(read)].join('\n')
  }
  return new Map([...files].map((file) => [file, commandsOf(file)]))
}
