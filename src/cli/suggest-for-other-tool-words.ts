// People type other tools' commands and flags out of habit. dripip suggests its own, but never runs a suggestion.

import { quoteForShell } from '../primitives/text.ts'
import { FLAGS, hasDryRunFlag, listAllowedFlags } from './derive-flags-from-options.ts'

/**
 * Each row has words from other tools, what the user wants, and the dripip command line to suggest. In that line, `$&`
 * stands for the typed word and `<…>` for the word after it. A suggestion that starts with a flag is added to the
 * user's command if that command takes the flag, and otherwise to `stable`.
 */
export const SUGGESTIONS_FOR_OTHER_TOOL_WORDS: [typed: string, wish: string, line: string][] = [
  ['publish, release, ship, deploy, latest, tag latest', 'To release a stable', 'stable'],
  ['publish, release, ship, deploy, next, tag next, snapshot, nightly', 'To release a preview', 'preview'],
  ['alpha, beta, rc', 'To release on a channel', 'preview --channel $&'],
  [
    'pre, preid, prerelease, pre-release, tag alpha, tag beta, tag rc',
    'To release on a channel',
    'preview --channel <name>',
  ],
  ['tag, dist-tag, npm-tag, channel', 'To release on a dist-tag of your own', '--channel <name>'],
  ['major, minor, patch, X.Y.Z', 'To choose the bump yourself', '--release-as $&'],
  ['premajor', 'To choose the bump of a preview', 'preview --release-as major'],
  ['preminor', 'To choose the bump of a preview', 'preview --release-as minor'],
  ['prepatch', 'To choose the bump of a preview', 'preview --release-as patch'],
  ['bump, increment, new-version, version X.Y.Z', 'To choose the bump yourself', '--release-as <bump>'],
  ['dry, dry-run, noop, simulate', 'To see what a release would do', '--dry-run'],
  ['no-npm, no-publish, skip-publish', 'To publish nothing to npm', '--skip-npm'],
  ['no-github, no-gitlab, skip-gitlab', 'To post no release page', '--skip-github'],
  ['filter, scope, workspace, projects, w', 'To work on one package', '--package <name>'],
  ['debug, v', 'To see each call', '--verbose'],
  ['undo, rollback, revert, unpublish, deprecate', 'To take a release back', 'yank <version>'],
  ['unyank, undeprecate, graduate', 'To make a version the latest', 'promote <version>'],
  ['changelog, notes, history', 'To print the release notes', 'log'],
  ['changelog', 'To keep them in a file', 'log --write CHANGELOG.md'],
  ['backport, hotfix, lts', 'To fix an old major', 'version-branch <major>'],
  ['changed, diff, list, ls, plan', 'To see what would be released', 'status'],
  ['lint, verify, validate', 'To check the commits and the package', 'check'],
  ['setup, migrate, bootstrap', 'To set a project up', 'init'],
]

export interface EquivalentDripipCommand {
  wish: string
  command: string
  /** The flags and arguments that follow the command. */
  words: string[]
}

/** Finds dripip's equivalents of another tool's word. For `dripip pr --tag rc`, pass "--tag", "rc" and "pr". */
export function findEquivalentsOfOtherToolWord(
  typed: string,
  value: string | undefined,
  commandName = 'stable',
): EquivalentDripipCommand[] {
  const word = typed.replace(/^-+/, '')
  const findRows = (key: string): typeof SUGGESTIONS_FOR_OTHER_TOOL_WORDS =>
    SUGGESTIONS_FOR_OTHER_TOOL_WORDS.filter(([keys]) =>
      keys.split(', ').includes(key.replace(/\bv?\d+\.\d+\.\d+$/, 'X.Y.Z')),
    )
  const exact = findRows(`${word} ${value}`)
  const rows = exact.length > 0 ? exact : findRows(word)
  return rows.map(([, wish, line]) => {
    const [first = '', ...rest] = line.split(' ').map((part, index, parts) => {
      if (!part.startsWith('<')) return part === '$&' ? word : part
      const rule = FLAGS.find(({ name }) => `--${name}` === parts[index - 1])?.takes.rule
      return value && rule?.allows(value) !== false ? quoteForShell(value) : part
    })
    if (!first.startsWith('-')) return { wish, command: first, words: rest }
    return { wish, command: canTakeFlag(commandName, first) ? commandName : 'stable', words: [first, ...rest] }
  })
}

/** Suggests what to type in place of a word that another tool would take, such as `publish`. */
export function suggestForOtherToolWord(
  typed: string,
  args: readonly string[],
  commandName?: string,
): string | undefined {
  const words = args.flatMap((arg) => (arg.startsWith('--') ? arg.split(/=(.*)/s, 2) : arg))
  const suggestForWord = (word: string): EquivalentDripipCommand[] => {
    const next = words[words.indexOf(word) + 1]
    return findEquivalentsOfOtherToolWord(word, next?.startsWith('-') ? undefined : next, commandName)
  }
  const suggestions = suggestForWord(typed)
  // `publish` alone could mean a stable or a preview. A later word decides, as in `publish --tag beta`.
  const choice = words
    .map(suggestForWord)
    .find(([first]) => ['--channel', '--release-as'].includes(first?.words[0] ?? ''))
  const isAnyRelease = suggestions.length > 1 && suggestions[0]?.command === 'stable'
  return formatEquivalentCommands((isAnyRelease && choice) || suggestions, commandName, hasDryRunFlag(args))
}

/** A suggested command keeps --dry-run, so that following the advice cannot turn a dry run into a release. */
export function formatEquivalentCommands(
  suggestions: readonly EquivalentDripipCommand[],
  commandName: string | undefined,
  isDryRun: boolean,
): string | undefined {
  const own = suggestions.find(({ command, words }) => command === commandName && words[0]?.startsWith('-'))
  if (own) return `Did you mean ${own.words.join(' ')}?`
  const lines = suggestions.map(({ wish, command, words }) => {
    const dryRun = isDryRun && canTakeFlag(command, '--dry-run') ? ['--dry-run'] : []
    return `${wish}:  dripip ${[...new Set([command, ...words, ...dryRun])].join(' ')}`
  })
  return lines.join('\n  ') || undefined
}

function canTakeFlag(commandName: string, flag: string): boolean {
  return listAllowedFlags(commandName).some(({ name }) => `--${name}` === flag)
}
