import { expect, test } from 'bun:test'
import { checkWorkingTreeClean } from '../../../src/plan/checks/uncommitted-changes.ts'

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
  expect(checkWorkingTreeClean(lockfiles)).toEqual([])
  expect(checkWorkingTreeClean([...lockfiles, ...files])).toMatchObject([
    { code: 'working_tree_dirty', details: { files } },
  ])
})
