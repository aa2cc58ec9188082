// What init writes on GitLab, Gitea and Forgejo.

import { expect, test } from 'bun:test'
import { parse } from 'yaml'
import { checkExistingGitLabJobs } from '../../src/setup/workflow/check-existing-gitlab-jobs.ts'
import { findLastGitLabStage } from '../../src/setup/workflow/gitlab-include.ts'
import { expectGreen, PUSH } from '../support/generated-workflow.ts'
import { runWorkflow } from '../support/runner/index.ts'
import { expectType, land, manifest, scenario, versionsOf } from '../support/scenario.ts'
import { lintWorkflow, readWorkflow } from '../support/workflows.ts'

const OF_GITHUB_ALONE = /label "docker"|too old to run on GitHub Actions/

const init = (world, project, host: string) =>
  expectType(project, ['init', '--yes'], 'init', { [host]: world.githubProxy.url })
const said = (data): string => JSON.stringify([data.next, data.warnings])

scenario('on GitLab init writes a pipeline, and says how to keep the tokens from the build', async (world) => {
  const project = await world.project()
  const data = await init(world, project, 'GITLAB_HOST')
  expect(data.files).toEqual(['.gitlab-ci.yml'])
  expect(said(data)).toContain('GITLAB_TOKEN: masked, not protected, and with the environment scope release/*')
  expect(said(data)).toContain("Add a bot account's token")
  expect(said(data)).toContain(`npm trust gitlab ${world.name} --file .gitlab-ci.yml --project acme/widget`)

  const text = project.read('.gitlab-ci.yml')
  expect(text.match(/dripip@/g)).toHaveLength(1)
  const keys = Object.entries<object>(parse(text, { merge: true }))
  expect(keys.filter(([key]) => !/^\.?dripip/.test(key))).toEqual([])
  expect(keys.filter(([, job]) => 'id_tokens' in job).map(([key]) => key)).toEqual(['.dripip-deliver'])
  expect(await init(world, project, 'GITLAB_HOST')).toMatchObject({ actions: [], workflow: '.gitlab-ci.yml' })
})

scenario('init leaves a .gitlab-ci.yml alone, and asks for an include until there is one', async (world) => {
  const own = 'stages: [check, ship]\nship:\n  stage: ship\n  script:\n    - npx semantic-release\n'
  const project = await world.project({ '.gitlab-ci.yml': own })
  const include = 'include: [{ local: .gitlab/dripip.yml }]'
  const data = await init(world, project, 'GITLAB_HOST')
  expect(project.read('.gitlab-ci.yml')).toBe(own)
  expect(project.read('.gitlab/dripip.yml')).toContain('stage: ship\n')
  for (const words of [
    include,
    '--file .gitlab-ci.yml',
    '.gitlab-ci.yml still has semantic-release',
    'no longer wait for ship',
  ])
    expect(said(data)).toContain(words)

  const edited = `${project.read('.gitlab/dripip.yml')}# Mine\n`
  project.write({ '.gitlab/dripip.yml': edited })
  expect(said(await init(world, project, 'GITLAB_HOST'))).toContain(include)
  project.write({ '.gitlab-ci.yml': `${include}\n${own}` })
  expect(said(await init(world, project, 'GITLAB_HOST'))).not.toContain(include)
  expect(project.read('.gitlab/dripip.yml')).toBe(edited)
})

scenario("GitLab's pipeline follows the project's tools", async (world) => {
  const project = await world.project({
    ...manifest(world, { packageManager: 'pnpm@10.1.0', scripts: { test: 'node --test' } }),
    '.nvmrc': 'v26.1\n',
    '.gitmodules': '',
    '.gitattributes': '*.png filter=lfs\n',
    '.npmrc': `//example.com/:_authToken=\${MY_TOKEN}\n//example.org/:_authToken=\${CI_JOB_TOKEN}\n`,
  })
  await init(world, project, 'GITLAB_HOST')
  expect(parse(project.read('.gitlab-ci.yml'))['dripip:pack']).toMatchObject({
    image: 'node:26.1',
    variables: { GIT_SUBMODULE_STRATEGY: 'recursive' },
    script: expect.arrayContaining([
      'git lfs pull',
      'npm install --global --force corepack',
      'corepack enable',
      'MY_TOKEN="$NPM_READ_TOKEN" pnpm install',
      'MY_TOKEN="$NPM_READ_TOKEN" pnpm run test',
    ]),
  })
})

test.each([
  ['test: { script: x }', 'deploy'],
  ['stages: [a, b, .post]', 'b'],
  ['spec:\n  inputs: {}\n---\nstages: [a]\njob:\n  script: !reference [.x, script]', 'a'],
  ['stages: [', 'deploy'],
])('beside %j, the stage of dripip:start is %s', (text, stage) => expect(findLastGitLabStage([text])).toBe(stage))

const ANY_PIPELINE = 'workflow: { rules: [{ when: always }] }\n'
const FOR_MERGE_REQUESTS = '{ rules: [{ if: $CI_PIPELINE_SOURCE == "merge_request_event" }] }'

test.each([
  ['lint: { script: x }\nunit: { script: x }\nvariables: { A: b }\n.base: {}', 'merges no longer wait for lint'],
  [`${ANY_PIPELINE}unit: { script: x }`, undefined],
  [`${ANY_PIPELINE}unit: { except: [tags] }`, 'merges no longer wait for unit.'],
  [`unit: ${FOR_MERGE_REQUESTS}`, undefined],
  [`.base: ${FOR_MERGE_REQUESTS}\nunit: { extends: .base }`, undefined],
  [`.base: &base ${FOR_MERGE_REQUESTS}\nunit: { <<: *base }`, undefined],
  ['unit: { extends: unit }', 'merges no longer wait for unit.'],
  ['unit: { rules: [{ if: $CI_COMMIT_BRANCH }] }', 'merges no longer wait for unit.'],
  ['unit: { rules: [{ changes: [src/*] }] }', undefined],
  ['unit: { only: [branches] }', 'merges no longer wait for unit.'],
  ['unit: { only: { refs: [branches, merge_requests] } }', undefined],
  ['ship: { rules: [{ if: $CI_COMMIT_TAG }, { if: $CI_COMMIT_BRANCH == "main" }] }\nsite: { only: [main] }', undefined],
  ['include: [{ template: Jobs/SAST.gitlab-ci.yml }]', 'wait for any included job'],
  ['include: [{ local: .gitlab/dripip.yml }]', undefined],
  [`${ANY_PIPELINE}smoke: { stage: .post }`, 'a release does not wait for smoke.'],
])('beside %j, init says: %s', (text, words) => {
  expect(checkExistingGitLabJobs([text]).map(({ summary }) => summary)).toEqual(
    words ? [expect.stringContaining(words)] : [],
  )
})

scenario("dripip's jobs wait for every stage, and its own file gives init nothing to say", async (world) => {
  const project = await world.project({ '.gitlab-ci.yml': `${ANY_PIPELINE}stages: [test]\nunit: { script: x }\n` })
  await init(world, project, 'GITLAB_HOST')
  const pipeline = parse(project.read('.gitlab/dripip.yml'), { merge: true })
  const staged = Object.entries<{ stage?: string }>(pipeline).flatMap(([key, { stage }]) =>
    stage ? [[key, stage]] : [],
  )
  expect(Object.fromEntries(staged)).toEqual({ '.dripip': '.post', 'dripip:start': 'test' })
  expect(said(await init(world, project, 'GITLAB_HOST'))).not.toMatch(/wait for|still works/)
})

for (const [name, files, file] of [
  ['Gitea', {}, '.gitea/workflows/release.yml'],
  ['Forgejo', { '.forgejo/notes.md': '' }, '.forgejo/workflows/release.yml'],
] as const) {
  scenario(`on ${name} init writes a valid workflow that asks for nothing of GitHub's`, async (world) => {
    const project = await world.project({ ...files, ...manifest(world, { packageManager: 'bun@1.3.0' }) })
    const data = await init(world, project, 'GITEA_HOST')
    expect(data.workflow).toBe(file)
    expect(said(data)).toContain(`NPM_TOKEN, since npm has no trusted publishing for ${name}`)
    expect(said(data)).not.toMatch(/npm trust |gh secret/)

    const text = project.read(file)
    const { jobs } = await readWorkflow(text)
    expect((await lintWorkflow(text)).filter((finding) => !OF_GITHUB_ALONE.test(finding))).toEqual([])
    expect(text).not.toMatch(/id-token|artifact@\w+ # v[^3]|overwrite|oven-sh|npm@/)
    expect(jobs.pack.steps).toContainEqual({ run: 'npm install --global bun@1.3.0' })
    expect(jobs.pack.permissions).toEqual(name === 'Gitea' ? { contents: 'read' } : undefined)
    expect(await init(world, project, 'GITEA_HOST')).toMatchObject({ actions: [], workflow: file })
  })
}

scenario("init warns that Gitea's folder hides the workflows in GitHub's", async (world) => {
  const project = await world.project({ '.github/workflows/test.yml': 'on: push\n' })
  expect(said(await init(world, project, 'GITEA_HOST'))).toContain('no longer run .github/workflows/test.yml')
})

scenario("the steps of Gitea's workflow release a preview, when played as GitHub would", async (world) => {
  const project = await world.project({ '.gitignore': 'package-lock.json\n' })
  const { workflow } = await init(world, project, 'GITEA_HOST')
  await land(project, 'feat: release with dripip')
  const secrets = { NPM_TOKEN: world.npmToken }
  expectGreen(await runWorkflow(world, project.read(workflow), PUSH, { secrets }), 'pack', 'deliver')
  expect(await versionsOf(world)).toEqual(['0.1.0-next.1'])
})
