// The recipes that change release.yml, and so publish.

import { describe, expect } from 'bun:test'
import { adoptWorkflow, BY_HAND, expectGreen, PUSH, WORKFLOW } from '../support/generated-workflow.ts'
import { type RawRequest, serve } from '../support/http.ts'
import { AWKWARD_TEXT, readRecipes, useRecipe } from '../support/recipes.ts'
import { land, scenario, versionsOf } from '../support/scenario.ts'
import { findProgram } from '../support/tools.ts'

async function adoptRecipe(world, name: string) {
  const project = await world.project({ '.gitignore': 'package-lock.json\n' })
  await adoptWorkflow(world, project)
  return { project, ...useRecipe(world, readRecipes(project.read(WORKFLOW))[name]) }
}

describe.skipIf(!findProgram('jq'))('a recipe', () => {
  scenario('tells a chat of a stable, deploys it and publishes it again, and leaves a preview alone', async (world) => {
    const { project, play, gh } = await adoptRecipe(world, 'After a release')
    await land(project, `fix: ${AWKWARD_TEXT}`)
    const writes: RawRequest[] = []
    const other = await serve(async (request) => {
      if (request.method !== 'GET') writes.push(request)
      return { status: request.method === 'GET' ? 404 : 201, body: {} }
    })
    const secrets = { NPM_TOKEN: world.npmToken, CHAT_URL: `${other.url}/chat`, MIRROR_TOKEN: 'second' }
    const options = { secrets, vars: { MIRROR: `${other.url}/` } }
    try {
      expectGreen(await play(PUSH, options), 'pack', 'deliver')
      expectGreen(await play(BY_HAND, options), 'pack', 'deliver', 'after')
    } finally {
      await other.stop()
    }
    const [chat, upload] = writes.map(({ body }) => JSON.parse(String(body)))
    expect([chat, gh().calls[0].at(-1)]).toEqual([{ text: `Released ${world.name}@0.1.0` }, 'version=0.1.0'])
    const { shasum } = (await world.packument()).versions['0.1.0'].dist
    expect([upload.versions['0.1.0'].dist.shasum, writes[1].headers.authorization]).toEqual([shasum, 'Bearer second'])
  })

  scenario('builds a pull request only while it has the label', async (world) => {
    const { project, play } = await adoptRecipe(world, 'Builds on request')
    const options = { secrets: { NPM_TOKEN: world.npmToken } }
    const playWith = (action, ...names: string[]) =>
      play({ name: 'pull_request', number: 6, action, fields: { labels: names.map((name) => ({ name })) } }, options)
    await project.git('switch', '--create', 'topic')
    await project.commit('fix: mend')
    await world.openPullRequest(project, { number: 6, title: `fix: ${AWKWARD_TEXT}` })
    expectGreen(await playWith('opened', 'bug'))
    expectGreen(await playWith('labeled', 'bug', 'build'), 'pack', 'deliver')
    expectGreen(await playWith('synchronize'))
    expectGreen(await playWith('closed'), 'clean-up')
    expect(await versionsOf(world)).toEqual([expect.stringMatching(/^0\.0\.0-pr\.6\.1\./)])
    expectGreen(await play(PUSH, options), 'pack', 'deliver')
  })
})
