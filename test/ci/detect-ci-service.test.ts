import { afterAll, expect, test } from 'bun:test'
import { join } from 'node:path'
import { type CiEnvironment, readCiEnvironment } from '../../src/ci/detect-ci-service.ts'
import { makeTempDir, removeDir, writeFiles } from '../support/files.ts'

const SHA = 'a1'.repeat(20)
const dir = makeTempDir('ci-events')
afterAll(() => removeDir(dir))

const home = { full_name: 'acme/widget', default_branch: 'main', private: false }
const giteaEvent = (action: string, source: object | null) => ({
  action,
  number: 45,
  repository: home,
  pull_request: { number: 45, title: 'fix: it', head: { sha: SHA, repo: source }, base: { ref: 'main', repo: home } },
})
writeFiles(dir, {
  'own.json': giteaEvent('synchronized', home),
  'fork.json': giteaEvent('closed', { full_name: 'stranger/widget' }),
})

const gitlab = { GITLAB_CI: 'true' }
const mergeRequest = {
  ...gitlab,
  CI_MERGE_REQUEST_ID: '9001',
  CI_MERGE_REQUEST_IID: '45',
  CI_MERGE_REQUEST_PROJECT_ID: '7',
  CI_MERGE_REQUEST_SOURCE_PROJECT_ID: '7',
  CI_MERGE_REQUEST_SOURCE_BRANCH_SHA: '',
  CI_MERGE_REQUEST_TARGET_BRANCH_NAME: 'main',
  CI_MERGE_REQUEST_TITLE: 'fix: it',
}
const project = { CI_PROJECT_URL: 'https://gitlab.example/a/b/c', CI_PROJECT_PATH: 'a/b/c' }
const azure = { TF_BUILD: 'True' }
const bitbucket = { BITBUCKET_BUILD_NUMBER: '3' }
const buildkite = {
  BUILDKITE: 'true',
  BUILDKITE_PULL_REQUEST: 'false',
  BUILDKITE_TAG: '',
  BUILDKITE_REPO: 'git@git.example:Acme/widget.git',
}
const buildkitePull = {
  ...buildkite,
  BUILDKITE_PULL_REQUEST: '45',
  BUILDKITE_BRANCH: 'topic',
  BUILDKITE_PULL_REQUEST_BASE_BRANCH: 'main',
}
const jenkins = { JENKINS_URL: 'https://ci.example/', BUILD_NUMBER: '3' }
const change = {
  ...jenkins,
  BRANCH_NAME: 'PR-45',
  CHANGE_ID: '45',
  CHANGE_BRANCH: 'topic',
  CHANGE_TARGET: 'main',
  CHANGE_TITLE: 'fix: it',
}

const own = { number: 45, base: 'main', isOutside: false }
const titled = { ...own, title: 'fix: it' }
const ofGitLab = { ...titled, headRef: 'refs/merge-requests/45/head' }
const headRef = 'refs/heads/topic'
const headHint = { mergerEmail: 'nobody@nowhere' }

type Row = [name: string, env: Record<string, string>, expected: CiEnvironment]

const DETACHING: Row[] = [
  [
    'GitLab: a branch',
    {
      ...gitlab,
      ...project,
      CI_COMMIT_BRANCH: 'v1',
      CI_DEFAULT_BRANCH: 'main',
      CI_PROJECT_VISIBILITY: 'public',
      CI_CONFIG_PATH: '.gitlab-ci.yml',
    },
    {
      branch: 'v1',
      defaultBranch: 'main',
      workflowFile: '.gitlab-ci.yml',
      repository: { url: project.CI_PROJECT_URL, path: 'a/b/c', isPublic: true },
    },
  ],
  [
    'GitLab: an internal project',
    { ...gitlab, ...project, CI_PROJECT_VISIBILITY: 'internal' },
    { repository: { url: project.CI_PROJECT_URL, path: 'a/b/c', isPublic: false } },
  ],
  ['GitLab: a tag', { ...gitlab, CI_COMMIT_TAG: 'go', CI_COMMIT_REF_NAME: 'go' }, {}],
  ['GitLab: a merge request', mergeRequest, { pullRequest: ofGitLab }],
  [
    'GitLab: merged results',
    { ...mergeRequest, CI_MERGE_REQUEST_SOURCE_BRANCH_SHA: SHA },
    { pullRequest: { ...ofGitLab, head: SHA } },
  ],
  [
    'GitLab: a fork',
    { ...mergeRequest, CI_MERGE_REQUEST_SOURCE_PROJECT_ID: '8' },
    { pullRequest: { ...ofGitLab, isOutside: true } },
  ],
  [
    'GitLab: a train',
    { ...mergeRequest, CI_MERGE_REQUEST_EVENT_TYPE: 'merge_train' },
    { pullRequest: ofGitLab, isMergeQueue: true },
  ],
  [
    'GitLab: an external pull request',
    {
      ...gitlab,
      CI_EXTERNAL_PULL_REQUEST_IID: '45',
      CI_EXTERNAL_PULL_REQUEST_SOURCE_BRANCH_SHA: SHA,
      CI_EXTERNAL_PULL_REQUEST_TARGET_BRANCH_NAME: 'main',
    },
    { pullRequest: { ...own, head: SHA } },
  ],
  [
    'GitLab: a head that is no sha',
    { ...mergeRequest, CI_MERGE_REQUEST_SOURCE_BRANCH_SHA: '--all' },
    { pullRequest: ofGitLab },
  ],
  ['Azure: a branch', { ...azure, BUILD_SOURCEBRANCH: 'refs/heads/release/1' }, { branch: 'release/1' }],
  ['Azure: a tag', { ...azure, BUILD_SOURCEBRANCH: 'refs/tags/go' }, {}],
  [
    "Azure: GitHub's queue",
    { ...azure, BUILD_SOURCEBRANCH: 'refs/heads/gh-readonly-queue/main/pr-45' },
    { branch: 'gh-readonly-queue/main/pr-45', isMergeQueue: true },
  ],
  [
    'Azure: Azure Repos',
    {
      ...azure,
      SYSTEM_PULLREQUEST_PULLREQUESTID: '45',
      SYSTEM_PULLREQUEST_SOURCECOMMITID: SHA,
      SYSTEM_PULLREQUEST_SOURCEBRANCH: headRef,
      SYSTEM_PULLREQUEST_TARGETBRANCH: 'refs/heads/main',
      SYSTEM_PULLREQUEST_ISFORK: 'False',
    },
    { pullRequest: { ...own, head: SHA, headRef } },
  ],
  [
    'Azure: a fork on GitHub',
    {
      ...azure,
      SYSTEM_PULLREQUEST_PULLREQUESTID: '9001',
      SYSTEM_PULLREQUEST_PULLREQUESTNUMBER: '45',
      SYSTEM_PULLREQUEST_SOURCEBRANCH: 'main',
      SYSTEM_PULLREQUEST_TARGETBRANCH: 'main',
      SYSTEM_PULLREQUEST_ISFORK: 'True',
    },
    { pullRequest: { ...own, isOutside: true } },
  ],
  ['Bitbucket: a branch', { ...bitbucket, BITBUCKET_BRANCH: 'main' }, { branch: 'main' }],
  ['Bitbucket: a queue', { ...bitbucket, BITBUCKET_MERGE_QUEUE_PR_IDS: '45' }, { isMergeQueue: true }],
  ['Bitbucket: a tag', { ...bitbucket, BITBUCKET_TAG: 'go' }, {}],
  [
    'Bitbucket: a pull request',
    {
      ...bitbucket,
      BITBUCKET_BRANCH: 'topic',
      BITBUCKET_PR_ID: '45',
      BITBUCKET_COMMIT: SHA.slice(0, 12),
      BITBUCKET_PR_DESTINATION_BRANCH: 'main',
    },
    { pullRequest: { number: 45, base: 'main', headRef, headHint: { shaPrefix: SHA.slice(0, 12) } } },
  ],
  [
    'Buildkite: a branch',
    { ...buildkite, BUILDKITE_BRANCH: 'main', BUILDKITE_PIPELINE_DEFAULT_BRANCH: 'master' },
    { branch: 'main' },
  ],
  ['Buildkite: a tag', { ...buildkite, BUILDKITE_BRANCH: 'go', BUILDKITE_TAG: 'go' }, {}],
  ['Buildkite: a queue', { ...buildkite, BUILDKITE_MERGE_QUEUE_BASE_BRANCH: 'main' }, { isMergeQueue: true }],
  [
    'Buildkite: a pull request',
    { ...buildkitePull, BUILDKITE_COMMIT: SHA, BUILDKITE_PULL_REQUEST_REPO: 'https://git.example/acme/widget' },
    { pullRequest: { ...own, headRef, headHint: { shaPrefix: SHA } } },
  ],
  [
    'Buildkite: a fork',
    {
      ...buildkitePull,
      BUILDKITE_COMMIT: 'HEAD',
      BUILDKITE_PULL_REQUEST_REPO: 'https://git.example/stranger/widget.git',
    },
    { pullRequest: { ...own, isOutside: true } },
  ],
  [
    'Jenkins: the primary branch',
    { ...jenkins, BRANCH_NAME: 'dev', BRANCH_IS_PRIMARY: 'true' },
    { branch: 'dev', defaultBranch: 'dev' },
  ],
  ['Jenkins: a tag', { ...jenkins, BRANCH_NAME: 'go', TAG_NAME: 'go' }, {}],
  ['Jenkins: a freestyle job', { BUILD_TAG: 'jenkins-widget-3', GIT_BRANCH: 'origin/tags/go' }, {}],
  ['Jenkins: a pull request', change, { pullRequest: { ...titled, headRef, headHint } }],
  [
    'Jenkins: a fork',
    { ...change, CHANGE_FORK: 'stranger' },
    { pullRequest: { ...titled, headHint, isOutside: true } },
  ],
  ['Jenkins: a change with no number', { ...change, CHANGE_ID: '45/2' }, {}],
  [
    'Jenkins: the pull request builder',
    { ...jenkins, ghprbPullId: '45', ghprbActualCommit: SHA, ghprbTargetBranch: 'main' },
    { pullRequest: { number: 45, head: SHA, base: 'main' } },
  ],
]

test.each(DETACHING)('%s', (_, env, expected) => {
  expect(readCiEnvironment(env)).toEqual({
    isCi: true,
    isBranchAHint: true,
    isMergeQueue: false,
    ...(env.GITLAB_CI && { publisher: 'gitlab' }),
    ...expected,
  })
})

const actions = (prefix: string, event: string) => ({
  [`${prefix}_ACTIONS`]: 'true',
  [`${prefix}_EVENT_NAME`]: 'pull_request',
  [`${prefix}_EVENT_PATH`]: join(dir, event),
  [`${prefix}_REF`]: 'refs/pull/45/head',
  [`${prefix}_REPOSITORY`]: 'acme/widget',
  [`${prefix}_SERVER_URL`]: 'https://git.example',
  [`${prefix}_WORKFLOW_REF`]: 'acme/widget/.github/workflows/release.yml@refs/heads/main',
})
const pullRequest = { ...titled, head: SHA, isClosed: false }

test.each<Row>([
  ['GitHub', actions('GITHUB', 'own.json'), { pullRequest, workflowFile: 'release.yml' }],
  ['Gitea', { ...actions('GITHUB', 'own.json'), GITEA_ACTIONS: 'true' }, { pullRequest }],
  [
    'an older Gitea',
    { ...actions('GITHUB', 'own.json'), GITHUB_API_URL: 'https://git.example/api/v1' },
    { pullRequest },
  ],
  [
    'Forgejo, by its own names',
    actions('FORGEJO', 'fork.json'),
    { pullRequest: { ...pullRequest, isClosed: true, isOutside: true } },
  ],
])('Actions on %s', (_, env, expected) => {
  const repository = { url: 'https://git.example/acme/widget', path: 'acme/widget', isPublic: true }
  expect(readCiEnvironment(env)).toEqual({
    isCi: true,
    isMergeQueue: false,
    defaultBranch: 'main',
    repository,
    ...expected,
  })
})

test.each<Row>([
  ['nothing', {}, { isCi: false }],
  ['an unknown service', { CI: '1', BRANCH_NAME: 'main' }, { isCi: true }],
  [
    "a person's shell",
    { JENKINS_URL: 'https://ci.example/', FORGEJO_TOKEN: 'token', CHANGE_ID: '45' },
    { isCi: false },
  ],
])('%s names no branch or pull request', (_, env, expected) => {
  expect(readCiEnvironment(env)).toEqual(expected)
})
