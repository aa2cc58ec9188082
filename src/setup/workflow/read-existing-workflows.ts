import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { readTextOrEmpty } from '../../system/files.ts'
import type { ForgeCiService } from './choose-ci-service.ts'
import { GITLAB_CI_FILE } from './gitlab-include.ts'

export const DRIPIP_RELEASE_COMMAND_PATTERN: RegExp =
  /\/dripip@|dripip\S*\s+(stable|preview|canary|pr\b|deliver|\$\{\{)|release:(stable|preview)/

/** The text of each workflow, by its path from the repository's root. */
export type WorkflowTexts = ReadonlyMap<string, string>

/** Reads the workflows that the CI service runs. GitLab can include any file, but we read only the usual folders. */
export function readWorkflows(repositoryRoot: string, { name, folders }: ForgeCiService): WorkflowTexts {
  const exists = (path: string): boolean => existsSync(join(repositoryRoot, path))
  const listYamlFiles = (folder: string): string[] =>
    readdirSync(join(repositoryRoot, folder))
      .filter((file) => /\.ya?ml$/.test(file))
      .sort()
      .map((file) => `${folder}/${file}`)
  const files =
    name === 'GitLab'
      ? [...[GITLAB_CI_FILE].filter(exists), ...['.gitlab', '.gitlab/ci'].filter(exists).flatMap(listYamlFiles)]
      : folders.filter(exists).slice(0, 1).flatMap(listYamlFiles)
  return new Map(files.map((file) => [file, readTextOrEmpty(join(repositoryRoot, file))]))
}
