import { expect, test } from 'bun:test'
import { COMMANDS } from '../../src/cli/commands/index.ts'
import { parseCommandLine } from '../../src/cli/parse-command-line.ts'
import { SUGGESTIONS_FOR_OTHER_TOOL_WORDS } from '../../src/cli/suggest-for-other-tool-words.ts'
import { checkOptionValuesAndConflicts } from '../../src/context/validate-options.ts'
import { convertErrorToProblems } from '../../src/problems/problem.ts'

/** The command that a line runs, or the advice that it gets without its wishes. */
function answer(line: string): string {
  try {
    return `runs ${parseCommandLine(line.split(' '), COMMANDS).command.name}`
  } catch (error) {
    return (convertErrorToProblems(error)[0].fix ?? '').replace(/.*: {2}/g, '').replaceAll('\n', '; ')
  }
}

test.each([
  ['stable --patch', 'Did you mean --release-as patch?'],
  ['preview --minor', 'Did you mean --release-as minor?'],
  ['stable 2.0.0', 'Did you mean --release-as 2.0.0?'],
  ['stable --version 2.0.0', 'Did you mean --release-as 2.0.0?'],
  ['stable --bump=huge', 'Did you mean --release-as <bump>?'],
  ['preview --tag beta', 'Did you mean --channel beta?'],
  ['stable --tag=edge', 'Did you mean --channel edge?'],
  ['preview --tag', 'Did you mean --channel <name>?'],
  ['stable --tag next', 'dripip preview'],
  ['preview --tag latest', 'dripip stable'],
  ['stable --preid rc', 'dripip preview --channel rc'],
  ['stable --beta', 'dripip preview --channel beta'],
  ['preview beta', 'Did you mean --channel beta?'],
  ['stable --no-publish', 'Did you mean --skip-npm?'],
  ['status --filter core', 'Did you mean --package core?'],
  ['stable -v', 'Did you mean --verbose?'],
  ['status --version', 'dripip help status'],
  ['-v', 'runs version'],
  ['-V', 'runs version'],
  ['--dry-run', 'dripip stable --dry-run'],
  ['--patch', 'dripip stable --release-as patch'],
  ['--skip-npm', 'dripip help'],
  ['patch', 'dripip stable --release-as patch'],
  ['version minor', 'dripip stable --release-as minor'],
  ['publish', 'dripip stable; dripip preview'],
  ['publish --tag beta', 'dripip preview --channel beta'],
  ['publish --dry-run', 'dripip stable --dry-run; dripip preview --dry-run'],
  ['release minor -d', 'dripip stable --release-as minor --dry-run'],
  ['beta', 'dripip preview --channel beta'],
  ['undo', 'dripip yank <version>'],
  ['rollback 1.2.0', 'dripip yank 1.2.0'],
  ['changelog -d', 'dripip log; dripip log --write CHANGELOG.md'],
])('%s: %s', (line, expected) => {
  expect(answer(line)).toBe(expected)
})

test('each guess is refused, and leads to commands that the CLI takes', () => {
  const blanks = { name: 'beta', bump: 'minor', version: '1.2.0', major: '2' }
  for (const typed of SUGGESTIONS_FOR_OTHER_TOOL_WORDS.flatMap(([keys]) =>
    keys.replace('X.Y.Z', '1.2.0').split(', '),
  )) {
    for (const line of answer(typed).split('; ')) {
      const [program, ...args] = line.replace(/<(\w+)>/, (_, blank) => blanks[blank]).split(' ')
      expect([typed, program, args[0]]).toEqual([typed, 'dripip', expect.not.stringContaining('help')])
      checkOptionValuesAndConflicts(parseCommandLine(args, COMMANDS).given)
    }
  }
})
