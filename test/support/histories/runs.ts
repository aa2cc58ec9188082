// Runs dripip in a new clone, alone, under a fault or against a rival, and adds that to the story.

import * as faults from '../faults.ts'
import type { Action, Matcher } from '../proxy.ts'
import type { Running, RunResult } from '../run.ts'
import { type History, TRUNK } from './history.ts'
import { observe, type Truth } from './truth.ts'

const isClaim = faults.isPush(/^refs\/tags\/.*\d+\.\d+\.\d+/)
const isRecordPush = faults.isPush(/^refs\/dripip\//)
const either =
  (...matchers: Matcher[]): Matcher =>
  (request) =>
    matchers.some((matches) => matches(request))

const WRITES = {
  'tag push': isClaim,
  upload: either(faults.isUpload, faults.isStage),
  'dist-tag': faults.isDistTagWrite,
  'pointer push': faults.isPush(/(latest|next)(-v\d+)?$/),
  page: either(faults.isReleaseCreate, faults.isReleaseUpdate, faults.isReleaseDelete),
  'record push': (request) => isRecordPush(request) && !isClaim(request),
  approval: faults.isApproval,
  deprecation: either(faults.isDeprecation, faults.isRejection),
} satisfies Record<string, Matcher>

export type Write = keyof typeof WRITES

export interface Fault {
  kind: '503 on' | 'killed before' | 'killed after' | 'overtaken at'
  write: Write
  /** Lets the first such write through, as that of a monorepo's first member. */
  sparesFirst?: boolean
  /** What happens while an overtaken run waits. */
  rival?: () => Promise<unknown>
}

export interface Command {
  args: string[]
  /** A branch, or a commit. */
  ref?: string
  fault?: Fault
}

export interface Outcome extends Command {
  code: number | null
  /** The document's type, and its data. */
  type?: string
  data?: Record<string, never>
  commit: string
  before: Truth
  wasFaulted: boolean
  wasOvertaken: boolean
  stderr: string
}

/** A killed client leaves requests behind, and the truth is read only when those have landed. */
function trackRequests({ world }: History): () => Promise<unknown> {
  const pending: Promise<unknown>[] = []
  const act: Action = (_request, forward) => {
    const answer = forward().catch(() => 'drop' as const)
    pending.push(answer)
    return answer
  }
  for (const proxy of [world.registry, world.forgeProxy]) proxy.add({ when: ({ method }) => method !== 'GET', act })
  return () => Promise.all(pending)
}

/** Sets the fault up. Gives what ends it, and says whether it was met. */
function arm(history: History, { kind, write, sparesFirst, rival }: Fault, kill: () => void): () => Promise<boolean> {
  const proxies = [history.world.registry, history.world.forgeProxy]
  let [seen, isMet] = [0, false]
  let firstPath: string | undefined
  let rivalRun: Promise<unknown> | undefined
  const act = {
    '503 on': faults.refuse(503),
    'killed before': faults.during(kill, { stored: false }),
    'killed after': faults.during(kill, { stored: true }),
    'overtaken at': faults.before(() => {
      rivalRun = rival()
      return rivalRun
    }),
  }[kind]
  const when: Matcher = (request) => {
    if (!WRITES[write](request) || (rival && isMet) || (sparesFirst && seen++ === 0)) return false
    // An outage of uploads is one member's, so that a dependent which does not wait for it gets through.
    firstPath ??= request.path
    if (write === 'upload' && request.path !== firstPath) return false
    isMet = true
    return true
  }
  for (const proxy of proxies) proxy.add({ when, act })
  const landed = trackRequests(history)
  return async () => {
    await Promise.all([rivalRun, landed()])
    for (const proxy of proxies) proxy.clear()
    return isMet
  }
}

function documentIn({ stdout }: RunResult) {
  return stdout.startsWith('{') ? JSON.parse(stdout) : {}
}

export async function run(history: History, command: Command): Promise<Outcome> {
  const { world, story, tips, commits, truth: before } = history
  const { args, ref = TRUNK, fault } = command
  const commit = tips.get(ref)?.sha ?? ref
  const checkout = await world.clone(ref === TRUNK ? {} : { ref })
  const place = ref === TRUNK ? '' : ` at ${tips.has(ref) ? ref : `"${commits.get(ref).subject}"`}`
  const line = story.push(`dripip ${args.join(' ').replace(world.dir, '..')}${place}`) - 1

  const disarm = fault && arm(history, fault, () => running.kill('SIGKILL'))
  const running: Running = checkout.dripip([...args, '--json'])
  const result = await running
  const isMet = (await disarm?.()) ?? false
  const [wasFaulted, wasOvertaken] = [isMet && !fault.rival, isMet && !!fault.rival]

  const { type, data } = documentIn(result)
  const problems = [...(data?.reasons ?? []), ...(data?.warnings ?? data?.context?.warnings ?? [])]
  const changes = await observe(history, { isWitnessed: !wasFaulted })
  if (isMet) story[line] += `, ${fault.kind} the ${fault.sparesFirst ? 'second ' : ''}${fault.write}`
  story[line] +=
    ` -> ${[result.code ?? result.signal, type, ...new Set(problems.map(({ code }) => code))].join(' ').trim()}`
  if (changes) story[line] += ` [${changes}]`
  return { ...command, code: result.code, type, data, commit, before, wasFaulted, wasOvertaken, stderr: result.stderr }
}
