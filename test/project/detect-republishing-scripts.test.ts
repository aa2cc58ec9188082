import { expect, test } from 'bun:test'
import { listPostUploadScripts } from '../../src/project/detect-republishing-scripts.ts'
import { makeTempDir, removeDir, writeFiles } from '../support/files.ts'

const OURS = 'https://registry.example.com/'
const OTHER = 'https://mirror.example.com/'

async function republishes(postpublish, scripts = {}, files = {}) {
  const dir = makeTempDir('scripts')
  writeFiles(dir, files)
  const [found] = listPostUploadScripts({ dir, scripts: { postpublish, ...scripts } }, OURS, { OURS, OTHER })
  await removeDir(dir)
  return found.republishes !== undefined
}

test.each([
  ['npm publish'],
  ['npm run build && npm publish --access public'],
  ['cd dist; npm publish'],
  ['pnpm -r publish'],
  ['yarn npm publish'],
  ['bun publish'],
  ['lerna publish from-package'],
  ['changeset publish'],
  ['npx semantic-release'],
  ['np'],
  ['npm version patch'],
  ['dripip stable'],
  [`npm publish --registry ${OURS.slice(0, -1)}`],
  ['npm publish --registry=$OURS'],
  [`npm publish --registry ${OTHER} && npm publish`],
  ['npm run ship', { ship: 'npm run upload', upload: 'npm publish' }],
  ['sh scripts/ship.sh', {}, { 'scripts/ship.sh': 'set -e\nnpm publish \\\n  --access public\n' }],
  ['node ship.js', {}, { 'ship.js': "execSync('npm publish')\n" }],
  ['node ship.js', {}, { 'ship.js': "spawnSync(\n  'npm',\n  ['publish'],\n)\n" }],
])('%j would release again', async (...script) => {
  expect(await republishes(...script)).toBe(true)
})

test.each([
  ['git push --follow-tags'],
  ['echo "npm publish is done"'],
  [`npm publish --registry ${OTHER} --ignore-scripts`],
  [`npm publish --@acme:registry=${OTHER}`],
  [`npm_config_registry=${OTHER} npm publish`],
  [`npm config set registry ${OTHER} && npm publish`],
  ['npm publish --registry "$OTHER"'],
  ['npx jsr publish'],
  ['npm run docs', { docs: 'gh-pages -d site' }],
  ['node tell.js', {}, { 'tell.js': "// Runs after npm publish.\nconsole.log('npm publish is done')\n" }],
])('%j still runs', async (...script) => {
  expect(await republishes(...script)).toBe(false)
})
