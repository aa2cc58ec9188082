import { expect, test } from 'bun:test'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT } from '../../scripts/bundle.ts'
import { COMMANDS } from '../../src/cli/commands/index.ts'
import { findCommandOrFail, parseCommandLine } from '../../src/cli/parse-command-line.ts'
import { checkOptionValuesAndConflicts } from '../../src/context/validate-options.ts'

test.each(COMMANDS.map(({ name }) => name))('the help of %s has examples that parse, and a page', async (name) => {
  const { text } = (await findCommandOrFail('help', COMMANDS).run({}, name)).data as never as { text: string }
  const examples = [...(text.split('\nExamples\n')[1] ?? '').matchAll(/dripip ([^|)\n]+)/g)].map(([, line]) => line)
  expect(examples).not.toEqual([])
  for (const line of examples) {
    const { command, given } = parseCommandLine(line.match(/"[^"]*"|\S+/g), COMMANDS)
    expect(command.name, line).toBe(name)
    checkOptionValuesAndConflicts(given)
  }
  expect(existsSync(join(ROOT, /docs\/\S+$/.exec(text)[0]))).toBe(true)
  expect(text).not.toMatch(/.{81}/)
})

test('the list of commands names a page too', async () => {
  const { text } = (await findCommandOrFail('help', COMMANDS).run({}, '')).data as never as { text: string }
  expect(existsSync(join(ROOT, /docs\/\S+$/.exec(text)[0]))).toBe(true)
})
