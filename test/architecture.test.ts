import { expect, test } from 'bun:test'
import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join, relative, sep } from 'node:path'
import { PLACEHOLDER_VERSION } from '../src/public/placeholder-and-own-version.ts'

const SRC = join(import.meta.dir, '../src')
/** In each folder, a row imports only from the rows below it. */
const LAYERS = {
  '': [
    ['cli'],
    ['index.ts'],
    ['commands', 'setup'],
    ['release'],
    ['pack'],
    ['gather'],
    ['connect'],
    ['notes'],
    ['plan', 'tarball'],
    ['git', 'npm', 'forge', 'project', 'api'],
    ['ci'],
    ['http', 'system'],
    ['context'],
    ['problems'],
    ['primitives'],
    ['public'],
  ],
  release: [
    ['release.ts'],
    ['finish-earlier-releases.ts'],
    ['decide', 'report'],
    ['steps', 'parcel'],
    ['records', 'pr-cleanup'],
    ['run-and-decision-types.ts'],
    ['job.ts'],
  ],
  'release/steps': [
    ['point-and-announce.ts', 'choose-npm-or-git-upload.ts'],
    [
      'pack-step-and-api-check.ts',
      'claim-version-tags.ts',
      'delete-tags-of-refused-uploads.ts',
      'publish',
      'point',
      'announce',
    ],
    ['keep-in-git.ts', 'prepare-channel-hold-refs.ts', 'pointer-targets.ts'],
  ],
  plan: [['plan.ts'], ['checks'], ['versions'], ['facts.ts'], ['state'], ['history'], ['commits']],
  forge: [
    ['detect-forge-from-remote.ts'],
    ['github', 'gitlab', 'gitea'],
    ['gitlab-and-gitea-rest-client.ts', 'find-contributors-to-thank.ts'],
    ['forge-interface.ts', 'parse-remote-url.ts', 'http-errors-and-rate-limits.ts', 'sanitize-asset-name.ts'],
    ['link-base-urls.ts', 'ssh-alias.ts'],
  ],
}

const IMPORT = /(?:(import type [^']+)? from |import\()'([^']+)'/g
const DECLARATION = /^(export )?(?:async )?(function|const|class|interface|type) (\w+)/gm
const FILES = readdirSync(SRC, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.ts'))
const imports = FILES.flatMap((file) =>
  [...readFileSync(join(SRC, file), 'utf8').matchAll(IMPORT)].map(([, type, target]) => ({
    from: file,
    isType: type !== undefined,
    to: target.startsWith('.') ? join(dirname(file), target) : target,
    isOwn: target.startsWith('.'),
  })),
)

test.each(Object.entries(LAYERS))('imports point down in src/%s', (folder, layers) => {
  const roomOf = (path: string) => relative(folder, path).split(sep)[0]
  const depthOf = (path: string) => layers.findIndex((layer) => layer.includes(roomOf(path)))
  const inside = imports.filter(({ from, to, isOwn }) => isOwn && roomOf(from) !== '..' && roomOf(to) !== '..')
  expect(readdirSync(join(SRC, folder)).sort()).toEqual(layers.flat().sort())
  expect(inside.filter(({ from, to }) => roomOf(from) !== roomOf(to) && depthOf(to) <= depthOf(from))).toEqual([])
})

test('planning and notes reach no file, process or network', () => {
  const outside = /^node:(?!path$|crypto$)|^(git|npm|forge|ci|http|system|context)\//
  expect(imports.filter(({ from, to, isType }) => /^(plan|notes)\//.test(from) && !isType && outside.test(to))).toEqual(
    [],
  )
})

test('no step, nor anything else outside forge/, imports one forge', () => {
  const ofOneForge = imports.filter(({ to }) => /^forge\/[^/]+\/|^@octokit/.test(to))
  expect(new Set(ofOneForge.map(({ from }) => from.split(sep)[0]))).toEqual(new Set(['forge']))
})

const declarations = FILES.flatMap((file) =>
  [...readFileSync(join(SRC, file), 'utf8').matchAll(DECLARATION)].map(([, exported, kind, name]) => ({
    file,
    exported,
    kind,
    name,
  })),
)

test('no two files export the same name, but for index.ts, which loads each command', () => {
  const exports = declarations.filter(({ file, exported }) => exported && file !== 'index.ts')
  const repeated = exports.filter(({ file, name }) =>
    exports.some((other) => other.name === name && other.file !== file),
  )
  expect(exports.length).toBeGreaterThan(FILES.length)
  expect(repeated).toEqual([])
})

test("no function's name ends in a preposition, which would hide what it does", () => {
  expect(
    declarations.filter(({ kind, name }) => kind === 'function' && /(Of|In|For|At|From|With|On)$/.test(name)),
  ).toEqual([])
})

test('nothing that ships spells out the placeholder version, or dripip would refuse its own tarball', () => {
  const shipped = [...FILES, '../schema.json']
  expect(shipped.filter((file) => readFileSync(join(SRC, file), 'utf8').includes(PLACEHOLDER_VERSION))).toEqual([])
})
