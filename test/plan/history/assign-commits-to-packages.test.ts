import { expect, test } from 'bun:test'
import { assignCommitsToPackages } from '../../../src/plan/history/assign-commits-to-packages.ts'

const MEMBER = 'packages/tool/index.js'

function ownersOf(paths, { rootFolder = '', settings = {} } = {}) {
  const pkg = (name, folder, own = {}) => ({ name, folder, settings: own, dependencies: [], product: [name] })
  const [root, tool] = [
    pkg('root', rootFolder, settings),
    pkg('tool', `${rootFolder && `${rootFolder}/`}packages/tool`),
  ]
  const footprint = { sha: 'a', paths, departures: [], catalogEntries: [] }
  const commits = assignCommitsToPackages(
    [footprint],
    { root, members: [tool], packages: [root, tool] },
    () => undefined,
  )
  return [...commits].flatMap(([{ name }, shas]) => (shas.length > 0 ? name : []))
}

test.each([
  '.github/workflows/ci.yml',
  '.gitlab-ci.yml',
  '.circleci/config.yml',
  '.forgejo/workflows/test.yaml',
  'azure-pipelines.yml',
  'Jenkinsfile',
  'package-lock.json',
  'pnpm-lock.yaml',
  'yarn.lock',
  'bun.lockb',
  '.yarn/cache/left-pad.zip',
])("%s is the root's alone, and not beside a member's file", (file) => {
  expect([ownersOf([file]), ownersOf([MEMBER, file])]).toEqual([['root'], ['tool']])
})

test.each(['index.js', 'package.json', 'src/lock.js', 'templates/.github/workflows/ci.yml'])(
  "%s is the root's, whatever else the commit touches",
  (file) => expect(ownersOf([MEMBER, 'yarn.lock', file])).toEqual(['root', 'tool']),
)

test('a root in a folder has its lockfile there, and one that lists a lockfile in "paths" keeps it', () => {
  expect(ownersOf([`js/${MEMBER}`, 'js/yarn.lock'], { rootFolder: 'js' })).toEqual(['tool'])
  expect(ownersOf([MEMBER, 'yarn.lock'], { settings: { paths: ['yarn.lock'] } })).toEqual(['root', 'tool'])
})
