// The CI service that comes with each git host, and where it keeps its workflows.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { Forge } from '../../forge/forge-interface.ts'
import {
  type ActionsDialect,
  ENTERPRISE_SERVER_DIALECT,
  FORGEJO_DIALECT,
  GITEA_DIALECT,
  GITHUB_DIALECT,
} from './templates/actions-dialects.ts'

export interface ForgeCiService {
  name: 'GitHub' | 'GitLab' | 'Gitea' | 'Forgejo'
  /** Where the CI service looks for workflows. It reads only the first folder that exists, so we write to the first. */
  folders: [string, ...string[]]
  /** How this host's Actions differ from those of other hosts. Undefined for GitLab, which has no Actions. */
  dialect?: ActionsDialect
  /** Matches the URL of the git host's own npm registry, which accepts the job's token. */
  ownRegistry?: RegExp
}

export const GITHUB_PACKAGES_HOST: RegExp = /\bpkg\.github\b/

export const GITHUB_CI_SERVICE: ForgeCiService = {
  name: 'GitHub',
  folders: ['.github/workflows'],
  dialect: GITHUB_DIALECT,
  ownRegistry: GITHUB_PACKAGES_HOST,
}

const NON_GITHUB_SERVICES: ForgeCiService[] = [
  { name: 'GitLab', folders: ['.gitlab'], ownRegistry: /\/api\/v4\/.*packages\/npm\b/ },
  { name: 'Gitea', folders: ['.gitea/workflows', '.github/workflows'], dialect: GITEA_DIALECT },
  {
    name: 'Forgejo',
    folders: ['.forgejo/workflows', '.gitea/workflows', '.github/workflows'],
    dialect: FORGEJO_DIALECT,
  },
]

/** actions/upload-artifact and download-artifact treat every host but these as a GitHub Enterprise Server. */
const GITHUB_CLOUD_HOST = /^github\.com$|\.ghe\.com$|\.localhost$/

export function chooseCiService(forge: Forge | undefined, repositoryRoot: string): ForgeCiService {
  if (forge?.name === 'GitHub' && !GITHUB_CLOUD_HOST.test(new URL(forge.links.user).hostname))
    return { ...GITHUB_CI_SERVICE, dialect: ENTERPRISE_SERVER_DIALECT }
  // GITEA_HOST is used for both Gitea and Forgejo, so only the .forgejo folder tells them apart.
  const name = forge?.name === 'Gitea' && existsSync(join(repositoryRoot, '.forgejo')) ? 'Forgejo' : forge?.name
  return NON_GITHUB_SERVICES.find((service) => service.name === name) ?? GITHUB_CI_SERVICE
}
