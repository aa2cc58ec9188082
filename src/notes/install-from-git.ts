// How to install a build by its address. No registry has its siblings, so each manager must be told where those are.

import { count, shellWord } from '../primitives/text.ts'

/** A version whose tarball is kept in git. */
export interface Build {
  name: string
  version: string
  url: string
  /** Those that it needs, and that are kept there too. `key` is the name to install one under. */
  siblings: { key: string; name: string; url: string }[]
}

/** The build of each item in a document. It stays beside the document, since only the text view needs the siblings. */
export const BUILDS_OF_ITEMS = new WeakMap<object, Build>()

const [START, END] = ['<!-- dripip:install -->', '<!-- /dripip:install -->']
const FOLD = '<details><summary>With npm 12, pnpm, Yarn or Bun</summary>'
const HEADING = /^\*\*`(\S+)@(\S+)`\*\*$/
const OWN_LINE = /^(```(sh)?|<\/details>|(npm 12|pnpm|Yarn|Bun):|(npm|pnpm|yarn|bun) .*|And \d+ more packages?\b.*)$/

function listSpecs(builds: readonly Build[]): string {
  const specs = builds.flatMap(({ url, siblings }) => [
    ...siblings.map((one) => (one.key === one.name ? one.url : `${one.key}@${one.url}`)),
    url,
  ])
  return [...new Set(specs)].map(asWord).join(' ')
}

/** A `~` is only special at the start of a word. */
function asWord(text: string): string {
  return shellWord(text.replaceAll('~', '_')).startsWith("'") ? shellWord(text) : text
}

export function npmCommand(builds: readonly Build[]): string {
  return `npm install ${listSpecs(builds)}`
}

/** The commands for each other manager, by its name. */
export function otherCommands(builds: readonly Build[]): Record<string, string[]> {
  const siblings = Object.fromEntries(builds.flatMap((build) => build.siblings.map(({ key, url }) => [key, url])))
  const ifNeeded = (...commands: string[]): string[] => (Object.keys(siblings).length > 0 ? commands : [])
  const entriesIn = (field: string): string =>
    Object.entries(siblings)
      .map(([key, url]) => shellWord(`${field}[${key}]=${url}`))
      .join(' ')
  const named = builds.map(({ name, url }) => asWord(`${name}@${url}`)).join(' ')
  // pnpm 11 can only set all overrides at once, so those that the project has are read first.
  const merged = `"$(node -p "JSON.stringify(Object.assign({}, ...[$(pnpm config get --json overrides)], JSON.parse(process.argv[1])))" ${shellWord(JSON.stringify(siblings))})"`
  const setInPnpm = 'pnpm config set --location=project --json'
  return {
    'npm 12': [`npm install --allow-remote=root ${listSpecs(builds)}`],
    pnpm: [
      ...ifNeeded(`${setInPnpm} blockExoticSubdeps false`, `${setInPnpm} overrides ${merged}`),
      `pnpm add ${named}`,
    ],
    Yarn: [...ifNeeded(`npm pkg set ${entriesIn('resolutions')}`), `yarn add ${named}`],
    Bun: [...ifNeeded(`bun pm pkg set ${entriesIn('overrides')}`), `bun add ${named}`],
  }
}

const inFence = (commands: readonly string[]): string => ['```sh', ...commands, '```'].join('\n')

/** One package's commands, as Markdown. */
export function showBuild(build: Build): string {
  const others = Object.entries(otherCommands([build])).flatMap(([manager, lines]) => [`${manager}:`, inFence(lines)])
  return [`**\`${build.name}@${build.version}\`**`, inFence([npmCommand([build])]), FOLD, ...others, '</details>'].join(
    '\n\n',
  )
}

/** Joins what `showBuild` gave, as far as it fits in so many characters. */
export function showInstallBlock(sections: readonly string[], room: number): string {
  let used = 0
  const shown = sections.filter((section) => {
    const fits = used + section.length + 2 <= room
    if (fits) used += section.length + 2
    return fits
  })
  const left = sections.length - shown.length
  const rest =
    left > 0 ? [`And ${count(left, 'more package')}, which did not fit here. The job's log has each address.`] : []
  return [START, ...shown, ...rest, END].join('\n\n')
}

/** The sections of a text that `showInstallBlock` is part of. */
export function readInstallBlock(text: string): { name: string; version: string; section: string }[] {
  const block = text.replaceAll('\r', '').split(START)[1]?.split(END)[0] ?? ''
  return block.split(/^(?=\*\*`)/m).flatMap((part) => {
    const [, name, version] = part.split('\n', 1)[0]?.match(HEADING) ?? []
    const section = part.slice(0, part.lastIndexOf('</details>') + '</details>'.length)
    return name && version ? [{ name, version, section }] : []
  })
}

/** The lines of a page, less those that `showInstallBlock` wrote for an earlier build. */
export function withoutInstallBlock(lines: readonly string[]): string[] {
  const [start, end] = [lines.indexOf(START), lines.indexOf(END)]
  const isOwn = (line: string): boolean =>
    [START, END, FOLD].includes(line) || HEADING.test(line) || OWN_LINE.test(line)
  return lines.filter((line, index) => start < 0 || index < start || index > end || !isOwn(line))
}
