// The CI service that comes with each forge, and where it keeps its files.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { type Dialect, FORGEJO, GITEA, GITHUB } from './templates/actions-dialects.ts'

export interface CiService {
  name: 'GitHub' | 'GitLab' | 'Gitea' | 'Forgejo'
  /** A new file goes in the first. The service reads a later one only when those before it are missing. */
  folders: [string, ...string[]]
  /** Nothing for GitLab, which has no Actions. */
  dialect?: Dialect
  /** Matches a registry that takes the job's own token. */
  ownRegistry?: RegExp
}

export const GITHUB_PACKAGES: RegExp = /\bpkg\.github\b/

export const GITHUB_ACTIONS: CiService = {
  name: 'GitHub',
  folders: ['.github/workflows'],
  dialect: GITHUB,
  ownRegistry: GITHUB_PACKAGES,
}

const OTHERS: CiService[] = [
  { name: 'GitLab', folders: ['.gitlab'], ownRegistry: /\/api\/v4\/.*packages\/npm\b/ },
  { name: 'Gitea', folders: ['.gitea/workflows', '.github/workflows'], dialect: GITEA },
  { name: 'Forgejo', folders: ['.forgejo/workflows', '.gitea/workflows', '.github/workflows'], dialect: FORGEJO },
]

export function ciServiceOf(forgeName: string | undefined, repositoryRoot: string): CiService {
  // GITEA_HOST names a server of either kind.
  const name = forgeName === 'Gitea' && existsSync(join(repositoryRoot, '.forgejo')) ? 'Forgejo' : forgeName
  return OTHERS.find((service) => service.name === name) ?? GITHUB_ACTIONS
}
