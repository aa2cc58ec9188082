import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { readTextOrEmpty } from '../system/files.ts'

/** The git host uses the first of these files that exists. */
const CODEOWNERS_PATHS = [
  '.github/CODEOWNERS',
  'CODEOWNERS',
  'docs/CODEOWNERS',
  '.gitlab/CODEOWNERS',
  '.gitea/CODEOWNERS',
  '.forgejo/CODEOWNERS',
]

/** Returns the logins and email addresses in CODEOWNERS, in lower case. */
export function readCodeOwners(repositoryRoot: string): Set<string> {
  const path = CODEOWNERS_PATHS.map((place) => join(repositoryRoot, place)).find(existsSync)
  const text = path ? readTextOrEmpty(path) : ''
  const owners = text.split('\n').flatMap((line) => line.replace(/#.*/, '').trim().split(/\s+/).slice(1))
  return new Set(owners.map((owner) => owner.replace(/^@/, '').toLowerCase()))
}
