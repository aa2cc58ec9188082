import { expect, test } from 'bun:test'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { parse } from 'yaml'
import { ROOT } from '../scripts/bundle.ts'
import { generatedFiles } from '../scripts/generated.ts'
import { COMMANDS } from '../src/cli/commands/index.ts'
import { parseCommandLine } from '../src/cli/parse-command-line.ts'
import { parseSettings } from '../src/project/settings-schema.ts'
import { readWorkflow } from './support/workflows.ts'

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8')
const PAGES = ['README.md', 'CONTRIBUTING.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)]

function blocksOf(page: string, language: string): string[] {
  return [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code)
}

test.each(generatedFiles())('%s is as npm run format would write it', (path, text) => {
  expect(read(path)).toBe(text)
})

test('each link leads to a file and a heading that exist, and the README lists each page', () => {
  const anchorsOf = (path: string) =>
    [...read(path).matchAll(/^#+ (.+)/gm)].map(([, title]) =>
      title.toLowerCase().replaceAll('`', '').replaceAll(' ', '-'),
    )
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\(([\w./-]+)(?:#([\w-]+))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = join(dirname(page), path)
      return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}${link}`
    }),
  )
  expect(broken).toEqual([])
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`](${page})`))).toEqual([])
})

const wordsOf = (line) => line.match(/"[^"]*"|\S+/g)

test('each dripip command that the docs show is one that the CLI takes', () => {
  const lines = PAGES.flatMap((page) => [...read(page).matchAll(/`(dripip [a-z][^`]*)`/g)].map(([, code]) => code))
  const scripts = PAGES.flatMap((page) =>
    blocksOf(page, 'sh').flatMap((code) => code.match(/^dripip [^#>|\n]+/gm) ?? []),
  )
  expect([lines.length, scripts.length]).not.toContain(0)
  for (const line of [...lines, ...scripts])
    expect(() => parseCommandLine(wordsOf(line).slice(1), COMMANDS), line).not.toThrow()
})

test('GitHub would accept the workflows', async () => {
  const [action, circle] = blocksOf('docs/ci.md', 'yaml')
  const inputs = Object.keys(parse(read('action.yml')).inputs)
  expect(inputs).toEqual(expect.arrayContaining(Object.keys((await readWorkflow(action)).jobs.release.steps[0].with)))
  expect(parse(circle).workflows.release.jobs).toEqual(Object.keys(parse(circle).jobs))
})

test('the example settings are valid', () => {
  const settings = JSON.parse(blocksOf('docs/settings.md', 'json')[0])
  expect(parseSettings(settings, 'package.json')).toEqual(settings)
})

test('each file, folder and function that the architecture page names is in src', () => {
  const files = readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' })
  const source = files.flatMap((file) => (file.endsWith('.ts') ? read(`src/${file}`) : [])).join('')
  const named = (pattern) => read('docs/architecture.md').match(pattern)
  expect(named(/(?<=`)[a-z-]+\/[\w./-]+(?=`)/g).filter((path) => !files.includes(path))).toEqual([])
  expect(named(/(?<=`)[a-z]+[A-Z]\w+(?=`)/g).filter((name) => !source.includes(`function ${name}`))).toEqual([])
})
