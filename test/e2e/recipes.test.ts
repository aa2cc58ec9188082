// The recipes that publish nothing. The other two are among the slow tests.

import { describe, expect, test } from 'bun:test'
import { join } from 'node:path'
import { parse } from 'yaml'
import { renderDripipInstall } from '../../src/setup/workflow/templates/install-dripip-and-npm.ts'
import { PINNED_ACTIONS } from '../../src/setup/workflow/templates/pinned-versions.ts'
import { expectGreen, PUSH } from '../support/generated-workflow.ts'
import { FULL_NAME } from '../support/github/state.ts'
import { AWKWARD_TEXT, readRecipes, useRecipe } from '../support/recipes.ts'
import { runWorkflow } from '../support/runner/index.ts'
import { land, readyProject, scenario } from '../support/scenario.ts'
import { findProgram } from '../support/tools.ts'
import { generatedWorkflows } from '../support/workflow-shapes.ts'
import { lintWorkflow } from '../support/workflows.ts'

const RECIPES = readRecipes(Object.values(generatedWorkflows())[0])
/** The notes escape what Markdown would read. */
const unescaped = (markdown: string): string => markdown.replaceAll('\\', '')

test.each(Object.keys(RECIPES))(
  '"%s" is valid, has the pins and the install line of init, and no expression in a command',
  async (name) => {
    expect(await lintWorkflow(RECIPES[name])).toEqual([])
    const uses = [...RECIPES[name].matchAll(/uses: (.*)/g)].map(([, action]) => action)
    expect(Object.values(PINNED_ACTIONS)).toEqual(expect.arrayContaining(uses))
    const commands = Object.values(parse(RECIPES[name]).jobs).flatMap(({ steps }) =>
      steps.flatMap(({ run }) => run ?? []),
    )
    expect(commands.filter((command) => command.includes('${{'))).toEqual([])
    for (const command of commands.filter((one) => one.includes('$DRIPIP')))
      expect(command).toBe(renderDripipInstall('"$DRIPIP"'))
  },
)

describe.skipIf(!findProgram('jq'))('a recipe', () => {
  scenario('keeps one release pull request open, whose merge starts the stable', async (world) => {
    const project = await readyProject(world)
    const ofFork = { number: 1, head: 'release-pr', isCrossRepository: true, body: '' }
    const { play, gh } = useRecipe(world, RECIPES['Release pull request'], [ofFork])
    expectGreen(await play(PUSH), 'propose')
    await land(project, `feat!: ${AWKWARD_TEXT}`)
    expectGreen(await play(PUSH), 'propose')
    const [other, { body }, ...more] = gh().pulls
    expect([other, more]).toEqual([ofFork, []])
    await project.git('fetch', 'origin')
    await project.git('switch', 'release-pr')
    for (const notes of [body, project.read('CHANGELOG.md')]) {
      expect(notes.match(/^## .*/m)[0]).toBe('## 2.0.0')
      expect(unescaped(notes)).toContain(AWKWARD_TEXT)
    }

    const tip = await project.head()
    await world.openPullRequest(project, { number: 1, owner: 'stranger' })
    await world.openPullRequest(project, { number: 2 })
    expectGreen(await play({ name: 'pull_request', number: 2, action: 'closed' }))
    await project.push('HEAD:main', ':release-pr')
    expectGreen(await play({ name: 'pull_request', number: 1, action: 'closed' }))
    expectGreen(await play({ name: 'pull_request', number: 2, action: 'closed' }), 'release')
    expect(gh().calls).toEqual([['workflow', 'run', 'release.yml', '--ref', 'main']])
    // Neither the merge's own push nor one after the stable proposes it again.
    expectGreen(await play(PUSH), 'propose')
    await project.push(`${tip}:refs/tags/2.0.0`)
    expectGreen(await play(PUSH), 'propose')
    expect(await world.github.git('branch', '--list', 'release-pr')).toBe('')
  })

  scenario('keeps one promotion pull request open', async (world) => {
    const project = await readyProject(world)
    const { play, gh } = useRecipe(world, RECIPES['Promotion pull request'])
    await project.git('switch', '--create', 'beta')
    const counts: number[] = []
    for (const subject of ['', 'fix: mend', `feat!: ${AWKWARD_TEXT}`]) {
      await (subject ? land(project, subject) : project.push())
      expectGreen(await play({ name: 'push', branch: 'beta' }), 'propose')
      counts.push(gh().pulls.length)
    }
    const [{ head, base, body }] = gh().pulls
    expect([counts, head, base, body.split('\n')[0]]).toEqual([[0, 1, 1], 'beta', 'main', '## 2.0.0'])
    expect(unescaped(body)).toContain(AWKWARD_TEXT)
  })

  scenario("merges a patch, and neither a feature nor a fork's", async (world) => {
    const project = await readyProject(world)
    const { play, gh } = useRecipe(world, RECIPES['Auto-merge'])
    await project.git('switch', '--create', 'topic')
    const sha = await project.commit('Work')
    await world.openPullRequest(project, { number: 4, title: 'fix: mend', owner: 'stranger' })
    expectGreen(await play({ name: 'pull_request', number: 4 }))
    await world.openPullRequest(project, { number: 5, title: `fix: ${AWKWARD_TEXT}` })
    expectGreen(await play({ name: 'pull_request', number: 5 }), 'merge')
    await world.openPullRequest(project, { number: 5, title: 'feat: more' })
    expectGreen(await play({ name: 'pull_request', number: 5, action: 'edited', fields: { auto_merge: {} } }), 'merge')
    expect(gh().calls).toEqual([
      ['pr', 'merge', '5', '--auto', '--squash', '--subject', `fix: ${AWKWARD_TEXT} (#5)`, '--match-head-commit', sha],
      ['pr', 'merge', '5', '--disable-auto'],
    ])
  })

  scenario('writes the changelog into the wiki, or onto a side branch', async (world) => {
    const project = await readyProject(world)
    await land(project, `fix: ${AWKWARD_TEXT}`)
    const wiki = join(world.dir, 'wiki.git')
    const start = await project.git('commit-tree', await project.git('write-tree'), '-m', 'Start')
    await project.git('init', '--bare', wiki)
    await project.git('push', wiki, `${start}:refs/heads/master`)
    await project.push(`${start}:refs/heads/changelog`)
    // The stand-in for GitHub has no wikis, so git is sent to that folder.
    const address = `${world.env.GITHUB_SERVER_URL}/${FULL_NAME}.wiki.git`
    const env = { GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: `url.${wiki}.insteadOf`, GIT_CONFIG_VALUE_0: address }
    const ended = 'name: Release\non: push\njobs: { a: { runs-on: ubuntu-latest, steps: [{ run: "true" }] } }'
    const event = { name: 'workflow_run', run: await runWorkflow(world, ended, PUSH) } as const
    const onBranch = RECIPES.Wiki.replace(/TARGET: .*/, 'TARGET: origin').replace('master', 'changelog')
    for (const workflow of [RECIPES.Wiki, RECIPES.Wiki, onBranch])
      expectGreen(await useRecipe(world, workflow).play(event, { env }), 'write')
    const page = await project.git('--git-dir', wiki, 'show', 'master:Changelog.md')
    expect(unescaped(page)).toContain(AWKWARD_TEXT)
    expect(await world.github.git('show', 'changelog:Changelog.md')).toBe(page)
    expect(await project.git('--git-dir', wiki, 'rev-list', '--count', 'master')).toBe('2')
  })
})
