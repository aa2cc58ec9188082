// What can happen next in a history, and how likely it is. People seldom run a failed command again.

import { join } from 'node:path'
import { commit, type History, TRUNK } from './history.ts'
import { checkRun, checkStatus } from './invariants.ts'
import { approveOnWebsite, blockScan, endScans, rejectOnWebsite, rollBack, rollbackTargets } from './outside.ts'
import { type Command, type Fault, type Outcome, run, type Write } from './runs.ts'
import { inState, observe, versionsOf } from './truth.ts'

const OTP = ['--otp', '123456']
const RELEASE_WRITES: Write[] = ['tag push', 'upload', 'upload', 'dist-tag', 'pointer push', 'page', 'record push']
const APPROVAL_WRITES: Write[] = ['approval', 'dist-tag', 'pointer push', 'page', 'record push']
const YANK_WRITES: Write[] = ['deprecation', 'dist-tag', 'pointer push', 'page', 'record push']
export const APPROVE = ['approve', '--yes', ...OTP]

/** A preview's upload sets its only dist-tag, and a staged version moves no pointer. */
function writesOf(args: string[]): Write[] {
  const absent = args.includes('--stage') ? ['dist-tag', 'pointer push'] : args[0] === 'preview' ? ['dist-tag'] : []
  return RELEASE_WRITES.filter((write) => !absent.includes(write))
}

function maybeFault({ random, shape }: History, writes: Write[], odds = 0.5): Fault | undefined {
  if (!random.chance(odds)) return undefined
  const kind = random.pick(['503 on', 'killed before', 'killed after'] as const)
  return { kind, write: random.pick(writes), sparesFirst: shape !== 'package' && random.chance(0.25) }
}

export async function runChecked(history: History, command: Command): Promise<Outcome> {
  const outcome = await run(history, command)
  checkRun(history, outcome)
  return outcome
}

async function runSeldomAgain(history: History, command: Command, writes: Write[]): Promise<void> {
  const { code } = await runChecked(history, { ...command, fault: maybeFault(history, writes) })
  if (code !== 0 && history.random.chance(0.15)) await runChecked(history, command)
}

function change(history: History): Promise<void> {
  const { random, packages } = history
  return commit(history, random.pick(['feat', 'feat', 'fix', 'fix', 'fix', 'feat!', 'chore']), random.pick(packages))
}

async function release(history: History, ...args: string[]): Promise<void> {
  const { random, world } = history
  if (random.chance(0.8)) await change(history)
  await runSeldomAgain(history, { args }, writesOf(args))
  const { scans, validating } = world.npm.state
  if (!args.includes('--stage') || !scans || random.chance(0.5)) return
  for (const { id } of inState(history.truth, 'staged')) validating.add(id)
  history.story.push('what is staged is being scanned')
}

async function pack(history: History): Promise<void> {
  const { random, world, story } = history
  await change(history)
  const [command, folder] = [random.pick(['stable', 'preview']), join(world.dir, `parcel-${story.length}`)]
  const { code, commit } = await runChecked(history, { args: [command, '--pack', folder] })
  if (code === 0) history.parcel = { folder, command, commit, before: history.truth }
}

async function deliver(history: History): Promise<void> {
  const { folder, commit } = history.parcel
  await runSeldomAgain(history, { args: ['deliver', folder], ref: commit }, RELEASE_WRITES)
  history.parcel = undefined
}

/** One run is held at a write while another runs from start to end, so that a seed always has the same winner. */
async function race(history: History): Promise<void> {
  const { random, tips, story } = history
  await change(history)
  const [held, other] = [random.pick(['stable', 'preview']), random.pick(['stable', 'preview'])]
  const [write, isOfLaterCommit] = [random.pick(writesOf([held])), random.chance(0.7)]
  async function rival(): Promise<void> {
    const from = story.length
    if (isOfLaterCommit) await change(history)
    await observe(history, { isWitnessed: false })
    checkRun(history, await run(history, { args: [other] }), { isAlone: false })
    for (let line = from; line < story.length; line++) story[line] = `  meanwhile: ${story[line]}`
  }
  await runChecked(history, { args: [held], ref: tips.get(TRUNK).sha, fault: { kind: 'overtaken at', write, rival } })
}

/** No later run finishes a yank, so one that met a fault is always run again. */
async function yank(history: History): Promise<void> {
  const { random, truth, yankedWhileHidden, unwitnessed, world } = history
  const { tag } = random.pick(yankable(history).slice(-3))
  const args = ['yank', tag, ...OTP]
  const hidden = inState(truth, 'scanning', 'blocked').filter((one) => one.tag === tag)
  const { wasFaulted } = await runChecked(history, { args, fault: maybeFault(history, YANK_WRITES, 0.25) })
  if (wasFaulted && history.truth.tags[tag]) await runChecked(history, { args })

  // Where nothing shows that there was an upload, yank may refuse. Its record then tells whether it did.
  const hasRecord = history.truth.records.some(({ ref }) => ref === `refs/dripip/yanked/${tag}`)
  for (const { id } of hidden)
    if (hasRecord || world.npm.state.hasStatusRoute || !unwitnessed.has(id)) yankedWhileHidden.add(id)
  await observe(history, { isWitnessed: true })
}

/** The first release stays, so that a pointer always has somewhere to go. */
function yankable({ truth }: History) {
  return truth.versions.filter(
    ({ version, state, tag }) => version !== '1.0.0' && state !== 'yanked' && truth.tags[tag],
  )
}

async function backport(history: History): Promise<void> {
  const [pkg] = history.packages
  if (!history.line) await startLine(history)
  if (!history.line) return
  await commit(history, 'fix', pkg, history.line.branch)
  await runSeldomAgain(history, { args: ['stable'], ref: history.line.branch }, RELEASE_WRITES)
}

async function startLine(history: History): Promise<void> {
  const { world, shape, packages, commits, tips } = history
  const member = shape === 'package' ? [] : ['--package', packages[0].name]
  const { code } = await runChecked(history, { args: ['version-branch', '1', ...member] })
  if (code !== 0) return
  history.line = { branch: 'v1', major: 1 }
  tips.set('v1', commits.get(await world.github.git('rev-parse', 'refs/heads/v1')))
}

/** Whether trunk has left the first major, which is when teams backport. */
function hasLeftLine(history: History): boolean {
  const versions = versionsOf(history.truth, history.packages[0])
  return versions.some((one) => one.isStable && !one.version.startsWith('1.'))
}

export function nextEvent(history: History): Promise<unknown> {
  const { random, truth, parcel, world } = history
  const staged = inState(truth, 'staged').length > 0 ? 1 : 0
  const scanning = inState(truth, 'scanning').length > 0 ? 1 : 0
  const event = random.weighted<(history: History) => Promise<unknown>>([
    [2, change],
    [5, () => release(history, 'preview')],
    [6, () => release(history, 'stable')],
    [2.5, () => release(history, 'stable', '--stage')],
    [0.5, () => release(history, 'preview', '--stage')],
    parcel ? [8, deliver] : [2, pack],
    [2, race],
    [history.line || hasLeftLine(history) ? 3 : 0.7, backport],
    [yankable(history).length > 0 ? 2.5 : 0, yank],
    [3 * staged, () => runSeldomAgain(history, { args: APPROVE }, APPROVAL_WRITES)],
    [3 * staged, approveOnWebsite],
    [2 * staged, rejectOnWebsite],
    [scanning || world.npm.state.validating.size > 0 ? 6 : 0, endScans],
    [2 * scanning, blockScan],
    [rollbackTargets(history).length > 0 ? 2 : 0, rollBack],
    [2.5, checkStatus],
  ])
  return event(history)
}
