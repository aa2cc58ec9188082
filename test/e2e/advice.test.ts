// Each failure whose fix is a command: the command is pasted, and then the release has to go out, at the right version.

import { expect } from 'bun:test'
import { followAdvice, followWarning } from '../support/advice.ts'
import { isFetch, refuse } from '../support/faults.ts'
import { land, scenario } from '../support/scenario.ts'
import { commandsIn, paste, privateAt, projectAt, releaseByHand, setDistTag } from '../support/states.ts'
import { touching, workspace } from '../support/workspace.ts'

const UNSYNCED = 'branch_not_synced_with_remote'

scenario('advice: on another branch, whose trunk is not pushed', async (world) => {
  const project = await privateAt(world, 'fix: mend')
  await project.commit('feat: grow')
  await project.git('switch', '--create', 'topic')
  await project.commit('feat!: not for now')
  expect(await followAdvice(world, project)).toEqual(['must_be_on_trunk', UNSYNCED, '1.1.0'])
})

scenario('advice: behind the remote', async (world) => {
  const project = await privateAt(world, 'fix: mend')
  const clone = await world.clone()
  await land(project, 'feat: grow')
  expect(await followAdvice(world, clone)).toEqual([UNSYNCED, '1.1.0'])
})

scenario('advice: both ahead of the remote and behind it', async (world) => {
  const project = await privateAt(world, 'fix: mend')
  const clone = await world.clone()
  await land(project, 'feat: grow', { 'theirs.js': '' })
  await clone.commit('fix: mine', { 'mine.js': '' })
  expect(await followAdvice(world, clone)).toEqual([UNSYNCED, '1.1.0'])
})

scenario('advice: no remote', async (world) => {
  const project = await privateAt(world)
  const url = await project.git('remote', 'get-url', 'origin')
  await project.git('remote', 'remove', 'origin')
  expect(await followAdvice(world, project, ['stable'], { url })).toEqual(['no_remote', '1.1.0'])
})

scenario('advice: a shallow clone that could not be deepened', async (world) => {
  await privateAt(world)
  const clone = await world.actionsCheckout()
  world.githubProxy.add({ when: isFetch, act: refuse(403) })
  const { document } = await clone.json(['stable'])
  expect(document.type).toBe('shallow_clone')
  world.githubProxy.clear()
  await paste(world, clone, commandsIn(document.data.context.failures[0].fix).at(-1))
  expect(await clone.git('rev-parse', '--is-shallow-repository')).toBe('false')
  expect(await followAdvice(world, clone)).toEqual(['1.1.0'])
})

scenario('advice: a commit has too high a type', async (world) => {
  const project = await privateAt(world, "feat: it's only $(a) `fix`")
  expect(await followAdvice(world, project, ['stable', '--max-bump', 'patch'])).toEqual(['bump_exceeds_limit', '1.0.1'])
})

scenario('advice: history was rewritten under the last tag', async (world) => {
  const project = await privateAt(world)
  await project.git('checkout', '--orphan', 'copy')
  const commit = await project.commit('chore: start again')
  await project.commit('fix: mend')
  await project.git('branch', '--move', '--force', 'main')
  await project.push('+HEAD:main')
  expect(await followAdvice(world, project, ['stable'], { commit })).toEqual(['version_goes_back', '1.0.1'])
})

scenario('advice: the last stable was rebased', async (world) => {
  const project = await privateAt(world)
  await releaseByHand(world, project, '1.1.0')
  await project.git('commit', '--amend', '--allow-empty', '--message', 'feat: add retries, reworded')
  const commit = await project.head()
  await project.commit('fix: mend')
  await project.push('+HEAD:main')
  expect(await followAdvice(world, project, ['stable'], { commit })).toEqual(['version_taken', '1.1.1'])
})

scenario('advice: the registry has a stable with no tag', async (world) => {
  const project = await projectAt(world)
  await releaseByHand(world, project, '1.1.0')
  await project.push(':refs/tags/1.1.0')
  await project.git('tag', '--delete', '1.1.0')
  await land(project, 'fix: mend')
  expect(await followAdvice(world, project)).toEqual(['registry_ahead_of_tags', '1.1.1'])
})

scenario('advice: the registry has a stable whose tag was never pushed', async (world) => {
  const project = await projectAt(world)
  await releaseByHand(world, project, '1.1.0')
  await project.push(':refs/tags/1.1.0')
  await land(project, 'fix: mend')
  expect((await followAdvice(world, project)).at(-1)).toBe('1.1.1')
})

scenario("advice: latest is on another tool's pre-release", async (world) => {
  const project = await projectAt(world, 'fix: mend')
  await project.git('switch', '--create', 'experiment')
  await project.commit('feat!: try')
  await releaseByHand(world, project, '2.0.0-beta.1')
  await setDistTag(world, 'next', '1.0.0')
  await project.git('switch', 'main')
  expect(await followAdvice(world, project)).toEqual(['version_goes_back', '1.0.1'])
})

scenario('advice: a sibling has never been released', async (world) => {
  const project = await world.project(workspace(world, { kit: {}, app: { dependencies: { '@/kit': 'workspace:*' } } }))
  await land(project, 'fix: mend', touching('app'))
  expect((await followAdvice(world, project)).at(-1)).toBe('0.0.1')
  expect(Object.keys(await world.remoteTags())).toContain(`${world.scope}/kit@0.1.0`)
})

scenario('advice: a tag that only looks like a stable', async (world) => {
  const project = await privateAt(world)
  await project.git('tag', 'release-1.4')
  await project.push('release-1.4')
  await land(project, 'fix: mend')
  expect(await followWarning(world, project, 'version_goes_back')).toEqual(['1.4.1'])
})

scenario('advice: a hotfix that trunk lacks', async (world) => {
  const project = await privateAt(world, 'fix: mend')
  await project.git('switch', '--create', 'hotfix', '1.0.0')
  await project.commit('feat: hurry')
  await releaseByHand(world, project, '1.1.0')
  await project.git('switch', 'main')
  expect(await followWarning(world, project, 'version_goes_back', ['preview'])).toEqual(['1.1.1-next.1'])
})

scenario('advice: a fix that stands only in a body', async (world) => {
  const project = await privateAt(world, 'chore: tidy\n\n* fix: mend the retries')
  expect(await followWarning(world, project, 'bump_in_body')).toEqual(['1.0.1'])
})

scenario('advice: a break that is over the limit stays a feature', async (world) => {
  const project = await privateAt(world, 'feat(api)!: grow')
  expect(await followAdvice(world, project, ['stable', '--max-bump', 'minor'])).toEqual(['bump_exceeds_limit', '1.1.0'])
})

scenario('advice: a type behind words that dripip does not know', async (world) => {
  const project = await privateAt(world, 'WIP feat!: drop the callbacks')
  expect(await followWarning(world, project, 'commit_without_type')).toEqual(['2.0.0'])
})
