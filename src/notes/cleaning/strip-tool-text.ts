import type { Commit } from '../../plan/commits/parse-commit.ts'
import {
  BODY_CLEANING_RULES,
  BOT_TEXT_DELIMITERS,
  type BodyCleaningRule,
  type BotAndSquashFlags,
  COMMIT_TRAILER_LINE,
  detectBotOrSquashCommit,
} from './bot-and-template-patterns.ts'
import { type CommitBodyBlock, joinBodyBlocks, splitBodyIntoBlocks } from './split-commit-body.ts'

/** Returns a commit's body and its breaking-change explanation, without the text that tools wrote. */
export function stripToolTextFromCommitBody({ subject, message, body }: Commit): { text: string; explanation: string } {
  // A last line such as "Note: this needs Node 20" parses as a footer, but is a person's sentence, so we put it back.
  const remarks = body.footerLines.filter((line) => line.split(' ').length > 3 && !COMMIT_TRAILER_LINE.test(line))
  const text = [body.text, ...remarks].join('\n\n').trim()
  if (!text && !body.breakingChange) return { text: '', explanation: '' }
  const traits = detectBotOrSquashCommit(subject, message, text)
  const rules = BODY_CLEANING_RULES.filter(({ when }) => !when || traits[when])
  // Most commit bodies are one plain sentence with nothing to drop, so we return those early.
  const isPlain = !body.breakingChange && /^\w[^\n<`]*$/.test(text) && !rules.some(({ pattern }) => pattern.test(text))
  if (isPlain) return { text, explanation: '' }
  const explanation = splitBodyIntoBlocks(body.breakingChange?.split('\n') ?? [])
  const lines = text.split('\n')
  const breakingTextRules = rules.filter(({ appliesToBreakingText }) => appliesToBreakingText)
  return {
    text: stripToolTextFromBlocks(
      splitBodyIntoBlocks(lines, createBotTextAndHtmlCommentFilter(lines, traits)),
      rules,
      traits,
    ),
    explanation: stripToolTextFromBlocks(explanation, breakingTextRules, traits),
  }
}

/**
 * Drops tools' text from a commit's body. A squash commit's body lists the squashed commits. We keep an item that has
 * text under it, as that text's heading, or the text would seem to explain another commit.
 */
function stripToolTextFromBlocks(
  blocks: readonly CommitBodyBlock[],
  rules: readonly BodyCleaningRule[],
  { isSquash }: BotAndSquashFlags,
): string {
  const kept: (CommitBodyBlock & { heading?: string | undefined })[] = []
  let heading: string | undefined
  let firstItem: string | undefined
  for (const block of blocks) {
    const left = dropTextMatchingCleaningRules(block, rules)
    const item = block.isCode || !isSquash ? undefined : block.lines.findLast((line) => /^(\* |-{9}$)/.test(line))
    if (item) heading = item.startsWith('*') && !left.some(({ lines }) => lines.includes(item)) ? item : undefined
    if (block === blocks[0]) firstItem = block.lines[0]
    for (const one of left) {
      kept.push({ ...one, heading })
      heading = undefined
    }
  }
  // A squash commit takes its first commit's subject, so we need not repeat it if only that commit has a body.
  if (kept.every((block) => !block.heading || block.heading === firstItem)) return joinBodyBlocks(kept)
  // A squashed commit's subject and body form one block, so that collapsing a long body never separates them.
  return joinBodyBlocks(
    kept.map((block) => (block.heading ? { ...block, lines: [block.heading, ...block.lines] } : block)),
  )
}

function dropTextMatchingCleaningRules(block: CommitBodyBlock, rules: readonly BodyCleaningRule[]): CommitBodyBlock[] {
  const drops = (unit: BodyCleaningRule['unit'], text: string): boolean =>
    rules.some((rule) => rule.unit === unit && rule.pattern.test(text))
  if (block.isCode) return [block]
  if (drops('paragraph', block.lines.join('\n'))) return []
  let isInDroppedItem = false
  const paragraphs = splitBodyIntoBlocks(block.lines, (line, index) => {
    const isUnderlined = /^(={3,}|-{3,8})$/.test(block.lines[index + 1] ?? '') && /^\w+( \w+){0,3}$/.test(line)
    // When a checklist item is dropped, so are the lines that it wraps onto.
    const isDropped = isUnderlined || drops('line', line) || (isInDroppedItem && /^(\s+[^\s*-]|[a-z[(`])/.test(line))
    isInDroppedItem = isDropped && (isInDroppedItem || /^\s*\S+ \[.?\] /.test(line))
    return isDropped ? undefined : line
  })
  return paragraphs.filter(({ lines }) => !drops('paragraph', lines.join('\n')))
}

/**
 * Returns a line filter that drops bots' multi-line text from a commit's body, with HTML comments and bots'
 * `<details>`.
 */
function createBotTextAndHtmlCommentFilter(
  lines: readonly string[],
  traits: BotAndSquashFlags,
): (line: string, index: number) => string | undefined {
  const regions = BOT_TEXT_DELIMITERS.map((region) => ({
    ...region,
    lastEnd: lines.findLastIndex((line) => region.to.test(line)),
  }))
  const lastCommentEnd = lines.findLastIndex((line) => line.includes('-->'))
  let end: RegExp | undefined
  let isInComment = false
  let depth = 0
  return (line, index) => {
    end ??= regions.find(({ from, lastEnd }) => lastEnd > index && from.test(line))?.to
    if (end) {
      const isLast = end.test(line)
      if (isLast) end = undefined
      // Renovate's "This PR was generated by…" may wrap, so we keep its first line, and later drop the whole paragraph.
      return isLast && /^This/.test(line) ? line : undefined
    }
    let kept = ''
    const isMarkup = line.trimStart().startsWith('<') || depth > 0
    const parts = line.split(/(`[^`]{0,200}`|<!--|-->|<\/?details\b[^>]{0,20}>|<\/?summary>)/)
    const lastClose = index < lastCommentEnd ? parts.length : parts.lastIndexOf('-->')
    for (const [place, part] of parts.entries()) {
      if (isInComment) isInComment = part !== '-->'
      else if (part === '<!--' && place < lastClose) isInComment = true
      else if (/^<\/?(details|summary)\b/.test(part) && isMarkup) {
        if (traits.isFromBot && part.includes('details')) depth = Math.max(0, depth + (part.startsWith('</') ? -1 : 1))
      } else if (depth === 0) kept += part
    }
    return kept
  }
}
