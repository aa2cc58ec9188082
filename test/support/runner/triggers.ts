import type { Occasion } from './occasion.ts'
import { listOf, type Workflow } from './workflow.ts'

const DEFAULT_TYPES = ['opened', 'synchronize', 'reopened']
const WILDCARDS: Record<string, string> = { '**/': '(?:.*/)?', '**': '.*', '*': '[^/]*', '+': '+', '?': '?' }

export function isTriggered({ on }: Workflow, { name, branch, payload }: Occasion): boolean {
  if (!(name in on)) return false
  const trigger = on[name] ?? {}
  if ('paths' in trigger || 'paths-ignore' in trigger) throw new Error('The runner does not play path filters.')
  if (name === 'pull_request' && !listOf(trigger.types ?? DEFAULT_TYPES).includes(String(payload.action))) return false
  if (name === 'workflow_run') return listOf(trigger.workflows).includes(payload.workflow_run.name)
  if (trigger.branches) return matchesFilter(listOf(trigger.branches), branch)
  if (trigger['branches-ignore']) return !matchesFilter(listOf(trigger['branches-ignore']), branch)
  return !('tags' in trigger || 'tags-ignore' in trigger)
}

/** The last pattern that fits decides, and one that starts with `!` excludes. */
export function matchesFilter(patterns: string[], branch: string): boolean {
  const last = patterns.findLast((pattern) => toRegExp(pattern.replace(/^!/, '')).test(branch))
  return last !== undefined && !last.startsWith('!')
}

/** Unlike in a glob, `+` and `?` count the character before them. */
function toRegExp(pattern: string): RegExp {
  const source = pattern.replace(/\\.|\*\*\/?|\[[^\]]+\]|./g, (token) => {
    if (/^\[.+\]$/.test(token)) return token
    return WILDCARDS[token] ?? token.slice(-1).replace(/[$()*+.?[\\\]^{|}]/, '\\$&')
  })
  return new RegExp(`^${source}$`)
}
