import { expect, test } from 'bun:test'
import { createContext } from '../../src/context/context.ts'
import { createForgeForRemote } from '../../src/forge/detect-forge-from-remote.ts'

const GITLAB_CI = { GITLAB_CI: 'true', CI_API_V4_URL: 'https://git.example.com/api/v4', CI_JOB_TOKEN: 'job' }
const ACTIONS = { GITHUB_ACTIONS: 'true', GITHUB_REPOSITORY: 'acme/widget', GITHUB_TOKEN: 'actions' }
const GITEA_CI = { ...ACTIONS, GITEA_ACTIONS: 'true', GITHUB_SERVER_URL: 'https://git.example.com' }
const OWN = 'https://git.example.com/acme/widget.git'

test.each([
  ['git@gitlab.com:acme/tools/widget.git', { GITLAB_TOKEN: 'own' }, 'GitLab acme/tools/widget own'],
  ['ssh://git@altssh.gitlab.com:443/acme/widget', {}, 'GitLab acme/widget undefined'],
  ['https://gitlab-ci-token:job@git.example.com/acme/widget.git', GITLAB_CI, 'GitLab acme/widget job'],
  [OWN, { ...GITLAB_CI, GITLAB_TOKEN: 'own' }, 'GitLab acme/widget own'],
  ['https://example.com/lab/acme/widget', { GITLAB_HOST: 'https://example.com/lab/' }, 'GitLab acme/widget undefined'],
  ['git@example.com:acme/widget', { GITLAB_HOST: 'https://example.com/lab' }, 'GitLab acme/widget undefined'],
  ['https://codeberg.org/acme/widget', { FORGEJO_TOKEN: 'own' }, 'Forgejo acme/widget own'],
  [OWN, { GITEA_HOST: 'git.example.com', GITEA_TOKEN: 'own' }, 'Gitea acme/widget own'],
  [OWN, GITEA_CI, 'Gitea acme/widget actions'],
  [OWN, { ...GITEA_CI, FORGEJO_ACTIONS: 'true' }, 'Forgejo acme/widget actions'],
  // A token stays with the server that it is for.
  ['https://gitlab.com/acme/widget', { ...GITLAB_CI, GITLAB_TOKEN: 'own' }, 'GitLab acme/widget undefined'],
  [
    'https://gitlab.com/acme/widget',
    { GITLAB_HOST: 'git.example.com', GITLAB_TOKEN: 'own' },
    'GitLab acme/widget undefined',
  ],
  ['https://gitlab.com/acme/widget', ACTIONS, 'GitLab acme/widget undefined'],
  ['https://codeberg.org/acme/widget', { ...GITEA_CI, GITEA_TOKEN: 'own' }, 'Forgejo acme/widget undefined'],
  ['https://codeberg.org/acme/widget', ACTIONS, 'Forgejo acme/widget undefined'],
  ['https://github.com/acme/widget', GITEA_CI, 'GitHub acme/widget undefined'],
  ['https://github.com/acme/widget', { ...GITLAB_CI, GITHUB_TOKEN: 'own' }, 'GitHub acme/widget own'],
  // CI names a forge only for a remote on that host.
  ['https://other.example.com/acme/widget', GITLAB_CI, undefined],
  ['https://other.example.com/acme/widget', GITEA_CI, undefined],
  ['https://git.example.com:8443/acme/widget', GITLAB_CI, undefined],
])('%s with %j', async (remote, env, expected) => {
  const forge = await createForgeForRemote(createContext({ env: { PATH: '', ...env } }), remote)
  expect(forge && `${forge.name} ${forge.repository} ${await forge.token()}`).toBe(expected)
})
