import { expect, test } from 'bun:test'
import {
  detectGitHubRepository,
  getGitRemoteUrlTrustedWithGitHubToken,
} from '../../../src/forge/github/server-and-token.ts'

const PUBLIC = 'https://api.github.com acme/widget'

test.each([
  ['https://github.com/acme/widget.git', {}, PUBLIC],
  ['git@github.com:acme/widget', {}, PUBLIC],
  ['ssh://git@ssh.github.com:443/acme/widget.git/', {}, PUBLIC],
  ['https://github.com/acme/widget', { GH_HOST: 'git.example.com' }, PUBLIC],
  ['/srv/mirror.git', { GITHUB_REPOSITORY: 'acme/widget' }, PUBLIC],
  ['git@git.example.com:acme/widget.git', { GH_HOST: 'git.example.com' }, 'https://git.example.com/api/v3 acme/widget'],
  [
    'https://git.example.com/acme/widget',
    { GITHUB_SERVER_URL: 'https://git.example.com', GITHUB_API_URL: 'https://api.example.com/' },
    'https://api.example.com acme/widget',
  ],
  ['https://git.example.com/acme/widget', {}, undefined],
  ['https://github.com.example.com/acme/widget', {}, undefined],
])('%s with %j', (remote, env, expected) => {
  const found = detectGitHubRepository(env, remote)
  expect(found && `${found.apiUrl} ${found.owner}/${found.repo}`).toBe(expected)
})

test('the token goes to the same server only', () => {
  const location = detectGitHubRepository({ GITHUB_REPOSITORY: 'acme/widget' }, undefined)
  const remotes = [
    'https://github.com/acme/widget',
    'http://github.com/acme/widget',
    'https://example.com/acme/widget',
    'git@github.com:acme/widget',
  ]
  expect(remotes.map((remote) => getGitRemoteUrlTrustedWithGitHubToken(location, remote))).toEqual([
    'https://github.com/acme/widget',
    undefined,
    undefined,
    'https://github.com/acme/widget.git',
  ])
})
