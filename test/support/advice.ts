// Someone who does just what each failure says, and nothing else.

import { expect } from 'bun:test'
import { commandsIn, paste, succeed } from './states.ts'

const MOST_FAILURES = 3

/** Runs a release, pastes the last command of each fix, and runs it again. Gives the codes that it met, and what it released. */
export async function followAdvice(world, checkout, args = ['stable'], blanks = {}) {
  const met = []
  while (met.length <= MOST_FAILURES) {
    const { document } = await checkout.json(args)
    if (document.kind === 'ok') return [...met, ...document.data.releases.map(({ version }) => version)]
    const [{ code, summary, fix }] = document.data.context.failures
    met.push(code)
    await pasteFix(world, checkout, { summary, fix }, blanks)
  }
  throw new Error(`The advice leads nowhere: ${met.join(', ')}`)
}

/** The same for a dry run's warning, which has to be gone afterwards. */
export async function followWarning(world, checkout, code, args = ['stable']) {
  const find = async () => (await succeed(checkout, [...args, '--dry-run'])).warnings.find((one) => one.code === code)
  await pasteFix(world, checkout, await find(), {})
  const outcome = await followAdvice(world, checkout, args)
  expect(await find()).toBeUndefined()
  return outcome
}

async function pasteFix(world, checkout, { summary, fix }, blanks) {
  const command = commandsIn(fix).at(-1)
  expect(command, `${summary}\n${fix}`).toBeString()
  await paste(
    world,
    checkout,
    command.replace(/<(\w+)>/g, (_, name) => blanks[name]),
  )
}
