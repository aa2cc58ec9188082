// The CI service that comes with each forge, and where it keeps its files.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { Forge } from '../../forge/forge.ts'
import { type Dialect, ENTERPRISE_SERVER, FORGEJO, GITEA, GITHUB } from './templates/actions-dialects.ts'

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

/** To the artifact Actions, any other is an Enterprise Server. */
const GITHUBS_OWN_HOST = /^github\.com$|\.ghe\.com$|\.localhost$/

export function ciServiceOf(forge: Forge | undefined, repositoryRoot: string): CiService {
  if (forge?.name === 'GitHub' && !GITHUBS_OWN_HOST.test(new URL(forge.links.user).hostname))
    return { ...GITHUB_ACTIONS, dialect: ENTERPRISE_SERVER }
  // GITEA_HOST names a server of either kind.
  const name = forge?.name === 'Gitea' && existsSync(join(repositoryRoot, '.forgejo')) ? 'Forgejo' : forge?.name
  return OTHERS.find((service) => service.name === name) ?? GITHUB_ACTIONS
}
