import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { textOf } from '../system/files.ts'

/** A forge uses the first of these that exists. */
const PLACES = [
  '.github/CODEOWNERS',
  'CODEOWNERS',
  'docs/CODEOWNERS',
  '.gitlab/CODEOWNERS',
  '.gitea/CODEOWNERS',
  '.forgejo/CODEOWNERS',
]

/** The logins and email addresses in CODEOWNERS, in lower case. */
export function readCodeOwners(repositoryRoot: string): Set<string> {
  const path = PLACES.map((place) => join(repositoryRoot, place)).find(existsSync)
  const text = path ? textOf(path) : ''
  const owners = text.split('\n').flatMap((line) => line.replace(/#.*/, '').trim().split(/\s+/).slice(1))
  return new Set(owners.map((owner) => owner.replace(/^@/, '').toLowerCase()))
}
