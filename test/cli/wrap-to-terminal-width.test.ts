import { expect, test } from 'bun:test'
import { stripVTControlCharacters } from 'node:util'
import { wrapText } from '../../src/cli/wrap-to-terminal-width.ts'

test.each([
  ['a line that fits', '  It fits.', ['  It fits.']],
  [
    'prose, below its mark',
    '✖ Uncommitted changes would be released: index.js.  [dirty]',
    ['✖ Uncommitted changes would be released:', '  index.js.  [dirty]'],
  ],
  [
    'a numbered step',
    '  1. Install again, to bring the lockfile up to date.',
    ['  1. Install again, to bring the', '     lockfile up to date.'],
  ],
  [
    'a command after a colon',
    '  Push it:  git push origin HEAD:refs/heads/main && dripip stable',
    ['  Push it:', '    git push origin HEAD:refs/heads/main && dripip stable'],
  ],
  [
    'a command on its own line',
    '  npm install @acme/widget@1.1.0-next.1 --save-exact',
    ['  npm install @acme/widget@1.1.0-next.1 --save-exact'],
  ],
  [
    'a command in a sentence',
    'To keep builds off it, run dripip init --staged.',
    ['To keep builds off it, run', 'dripip init --staged.'],
  ],
  [
    'a sentence that starts with a program',
    'npm takes a new scoped package for a private one.',
    ['npm takes a new scoped package for a', 'private one.'],
  ],
  [
    'a quotation',
    'Commit the changes, as "chore: set up dripip", and push.',
    ['Commit the changes, as', '"chore: set up dripip", and push.'],
  ],
  [
    'the last column of a table',
    '  1. pack  stamp the version, build and make the tarball',
    ['  1. pack  stamp the version, build and', '           make the tarball'],
  ],
  ['a word that is too long', `  See ${'a'.repeat(50)} for more.`, ['  See', `  ${'a'.repeat(50)}`, '  for more.']],
])('at 40 columns: %s', (_, line, lines) => {
  expect(wrapText(line, 40).split('\n')).toEqual(lines)
})

const HINT = `⚠ 1.0.0 is tagged, but is not on the registry, which may lag by some minutes.  [not_published]

  Give it up:  dripip yank 1.0.0
  Or, if that release should be there, finish it:  git checkout 1.0.0 && dripip stable`

test('at any width only spaces change, and only a command overflows', () => {
  const commands = ['dripip yank 1.0.0', 'git checkout 1.0.0 && dripip stable']
  for (let width = 20; width < 100; width++) {
    const wrapped = wrapText(HINT, width)
    expect(wrapped.split(/\s+/)).toEqual(HINT.split(/\s+/))
    for (const command of commands) expect(wrapped).toContain(command)
    expect(wrapped.split('\n').filter((line) => line.length > width && !commands.includes(line.trim()))).toEqual([])
  }
})

test('colours take no room, and are all kept', () => {
  const painted = HINT.replace(/⚠|\[\w+\]|which may lag|dripip yank 1\.0\.0/g, '\x1b[33m$&\x1b[39m')
  for (let width = 20; width < 100; width++) {
    expect(stripVTControlCharacters(wrapText(painted, width))).toBe(wrapText(HINT, width))
    expect(wrapText(painted, width).split(/\s+/)).toEqual(painted.split(/\s+/))
  }
})

test('with no width, nothing is wrapped', () => {
  expect([wrapText(HINT, undefined), wrapText(HINT, 0)]).toEqual([HINT, HINT])
})
