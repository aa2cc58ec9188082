// Reads a subject in the style that the setting `preset` names. Conventional Commits still work under each style.

import type { Settings } from '../../project/settings.ts'
import type { Commit } from './parse-commit.ts'
import {
  COMMON_COMMIT_TYPES,
  type CommitHeader,
  type PresetEmojiOrWord,
  parseCommitHeader,
  splitLeadingEmoji,
  stripSubjectPrefixes,
} from './parse-header.ts'
import {
  type EmojiOrWordsByCommitType,
  ESLINT_WORDS_BY_TYPE,
  GITMOJI_BY_TYPE,
  SCIPY_ACRONYMS_BY_TYPE,
} from './preset-tables.ts'

type CommitStylePresetName = Settings['preset']
type EmojiOrWordWithCommitType = PresetEmojiOrWord & { type: string }

function parsePresetTable(table: EmojiOrWordsByCommitType): EmojiOrWordWithCommitType[] {
  return Object.entries(table).flatMap(([type, marks]) =>
    marks.split(/\s+/).map((mark) => {
      const name = mark.replace(/^\W+/, '')
      const emoji = mark.slice(0, -name.length)
      const spellings = emoji ? [emoji, `${emoji}\ufe0f`, `:${name}:`, name] : [name]
      return { type: type === '!' ? name : type, spellings, breaks: type === '!' }
    }),
  )
}

const EMOJI_OR_WORDS_BY_PRESET = {
  eslint: parsePresetTable(ESLINT_WORDS_BY_TYPE),
  scipy: parsePresetTable(SCIPY_ACRONYMS_BY_TYPE),
  gitmoji: parsePresetTable(GITMOJI_BY_TYPE),
}

export function reparseCommitWithPreset(commit: Commit, preset: CommitStylePresetName): Commit {
  // Under the preset `changelog` only that file decides the bump, so no commit message may cause a release.
  if (preset === 'changelog') return { ...commit, header: undefined, isBreaking: false, skipsRelease: true }
  if (preset === undefined || preset === 'conventional' || commit.header?.mark) return commit
  const header =
    preset === 'gitmoji'
      ? parseGitmojiHeader(commit.subject)
      : parseEslintOrScipyHeader(commit, EMOJI_OR_WORDS_BY_PRESET[preset])
  return header ? { ...commit, header, isBreaking: commit.isBreaking || header.isBreaking } : commit
}

/** Reads a subject such as `ENH: …`, or one with several words, such as `BUG/TST: …`. */
function parseEslintOrScipyHeader(
  { subject, header: plain }: Commit,
  marks: readonly EmojiOrWordWithCommitType[],
): CommitHeader | undefined {
  const [, several, rest] = plain
    ? []
    : (stripSubjectPrefixes(subject).match(/^(\w{1,9}(?: ?[/,+&] ?\w{1,9})+)(.*)/s) ?? [])
  const words = several?.toLowerCase().split(/\W+/) ?? [plain?.type]
  const mark = marks.find(({ spellings }) => words.includes(spellings[0]))
  const header = mark && (plain ?? parseCommitHeader(`${mark.type}${rest}`))
  return header && { ...header, type: mark.type, mark }
}

/** Reads a subject such as `✨ (scope): …`. The scope and the colon are optional. */
export function parseGitmojiHeader(subject: string): CommitHeader | undefined {
  const { decoration, rest } = splitLeadingEmoji(subject)
  const mark = EMOJI_OR_WORDS_BY_PRESET.gitmoji.find(({ spellings }) =>
    spellings.slice(0, 3).some((one) => decoration.includes(one)),
  )
  if (!mark) return undefined
  const typed = parseCommitHeader(rest)
  const [, scope, description = ''] = rest.match(/^(?:\(([^()]{1,200})\))?:?\s*(.*)/s) ?? []
  const own = typed && (typed.isBreaking || COMMON_COMMIT_TYPES.test(typed.type)) ? typed : undefined
  return { scope, description: description || subject, isBreaking: false, ...own, type: mark.type, mark }
}

const EXAMPLE_TYPES_BY_PRESET: Record<string, string> = {
  eslint: '"New:" or "Fix:"',
  scipy: '"ENH:" or "BUG:"',
  gitmoji: '"✨" or "🐛"',
}

/** Returns the words that advice suggests for a feature and a fix in the project's commit style, such as `ENH:`. */
export function formatExampleCommitTypes(preset: CommitStylePresetName): string {
  return EXAMPLE_TYPES_BY_PRESET[preset ?? ''] ?? '"feat:" or "fix:"'
}
