import { expect, test } from 'bun:test'
import { checkClean } from '../../../src/plan/checks/branch.ts'

test.each([
  'package-lock.json',
  'npm-shrinkwrap.json',
  'pnpm-lock.yaml',
  'yarn.lock',
  'bun.lock',
  'bun.lockb',
  'deno.lock',
])('a changed %s is no dirt in any folder, and a file with a like name is', (lockfile) => {
  const lockfiles = [lockfile, `docs/${lockfile}`, `packages/a/${lockfile}`]
  const files = [`old-${lockfile}`, `docs/${lockfile}.md`, `${lockfile}/index.js`, 'packages/a/package.json']
  expect(checkClean(lockfiles)).toEqual([])
  expect(checkClean([...lockfiles, ...files])).toMatchObject([{ code: 'working_tree_dirty', details: { files } }])
})
