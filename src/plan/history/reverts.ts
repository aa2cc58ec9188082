import { getOrCreate } from '../../primitives/collections.ts'
import type { Commit } from '../commits/parse-commit.ts'
import { stripSubjectPrefixes } from '../commits/parse-header.ts'
import type { CommitGraph } from './commit-graph.ts'

const REVERTED_SHA = /^(?:This (?:reverts|reapplies) commit|Refs:) ([0-9a-f]{7,64})\b/gim

/** Lists the shas, full or short, that a revert's message names. */
export function parseRevertedShas(message: string): string[] {
  return [...message.matchAll(REVERTED_SHA)].map(([, sha = '']) => sha.toLowerCase())
}

/**
 * Drops each revert of an unreleased commit, along with that commit. The loop goes from newest to oldest, so a revert
 * that was itself reverted has no effect, and the original commit stays.
 */
export function dropRevertedCommits<C extends Commit>(commits: readonly C[], graph: CommitGraph): C[] {
  if (!commits.some(({ header }) => header?.type === 'revert')) return [...commits]
  const dropped = new Set<string>()
  const byKey = new Map<string, C[]>()
  // Commits are indexed oldest first, so that each list ends with its newest commit.
  for (const commit of commits.toReversed()) {
    for (const key of [commit.sha.slice(0, 7), makeCommitTitleLookupKey(commit.subject)])
      getOrCreate(byKey, key, () => []).push(commit)
  }
  const visited = new Set<string>()
  const findBySha = (sha: string): C | undefined => byKey.get(sha.slice(0, 7))?.find((one) => one.sha.startsWith(sha))
  const findByTitle = (title: string): C | undefined => {
    const candidates = byKey.get(title) ?? []
    const isGone = (commit?: C): boolean => commit !== undefined && (visited.has(commit.sha) || dropped.has(commit.sha))
    while (isGone(candidates.at(-1))) candidates.pop()
    return candidates.at(-1)
  }

  for (const commit of commits) {
    visited.add(commit.sha)
    if (commit.header?.type !== 'revert' || dropped.has(commit.sha)) continue
    const named = parseRevertedShas(commit.message)
    // If history lacks the sha that a revert names, it was rebased or squashed, so we match by title. Otherwise the sha
    // decides, even if that commit is already released.
    const isKnown = named.some((sha) => graph.hasShaPrefix(sha))
    const found = isKnown ? named.map(findBySha) : [findByTitle(makeRevertedTitleKey(commit.header.description))]
    const targets = found.filter((target) => target !== undefined)
    for (const { sha, isMerge } of targets) {
      for (const gone of [sha, ...(isMerge ? graph.listMergedCommits(sha) : [])]) dropped.add(gone)
    }
    if (targets.length === found.length) dropped.add(commit.sha)
  }
  return commits.filter(({ sha }) => !dropped.has(sha))
}

/** We compare titles without `(#45)`, since a squash adds it and GitHub's revert button quotes the title without it. */
function makeCommitTitleLookupKey(subject: string): string {
  return `title ${stripSubjectPrefixes(subject).replace(/ \(#\d+\)/g, '')}`
}

function makeRevertedTitleKey(description: string): string {
  const text = description.replace(/ \(#\d+\)$/, '')
  if (/^Reapply "/i.test(text)) return makeCommitTitleLookupKey(`Revert ${text.slice('Reapply '.length)}`)
  return makeCommitTitleLookupKey(text.replace(/^"(.*)"$/s, '$1'))
}
