// Writes the commands that install a build stored in git by its URL. Its workspace dependencies are in no registry, so
// each package manager must be told their URLs too.

import { formatCount, quoteForShell } from '../primitives/text.ts'

export interface InstallableGitBuild {
  name: string
  version: string
  url: string
  /** The monorepo's packages that this build needs, also stored in git. `key` is the name to install each under. */
  workspaceDependencies: { key: string; name: string; url: string }[]
}

const INSTALL_BLOCK_START_MARKER = '<!-- dripip:install -->'
const INSTALL_BLOCK_END_MARKER = '<!-- /dripip:install -->'
const OTHER_PACKAGE_MANAGERS_DETAILS_TAG = '<details><summary>With npm 12, pnpm, Yarn or Bun</summary>'
const PACKAGE_HEADING = /^\*\*`(\S+)@(\S+)`\*\*$/
const GENERATED_INSTALL_LINE =
  /^(```(sh)?|<\/details>|(npm 12|pnpm|Yarn|Bun):|(npm|pnpm|yarn|bun) .*|And \d+ more packages?\b.*)$/

function formatInstallSpecs(builds: readonly InstallableGitBuild[]): string {
  const specs = builds.flatMap(({ url, workspaceDependencies }) => [
    ...workspaceDependencies.map((one) => (one.key === one.name ? one.url : `${one.key}@${one.url}`)),
    url,
  ])
  return [...new Set(specs)].map(quoteInstallSpec).join(' ')
}

/** Quotes text for a shell if needed. A `~` needs no quotes, since it is special only at the start of a word. */
function quoteInstallSpec(text: string): string {
  return quoteForShell(text.replaceAll('~', '_')).startsWith("'") ? quoteForShell(text) : text
}

export function formatNpmCommandToInstallGitBuilds(builds: readonly InstallableGitBuild[]): string {
  return `npm install ${formatInstallSpecs(builds)}`
}

/** Returns the install commands for npm 12, pnpm, Yarn and Bun, by the package manager's name. */
export function formatGitBuildInstallCommandsByManager(
  builds: readonly InstallableGitBuild[],
): Record<string, string[]> {
  const workspaceDependencies = Object.fromEntries(
    builds.flatMap((build) => build.workspaceDependencies.map(({ key, url }) => [key, url])),
  )
  const ifNeeded = (...commands: string[]): string[] => (Object.keys(workspaceDependencies).length > 0 ? commands : [])
  const formatOverrides = (field: string): string =>
    Object.entries(workspaceDependencies)
      .map(([key, url]) => quoteForShell(`${field}[${key}]=${url}`))
      .join(' ')
  const named = builds.map(({ name, url }) => quoteInstallSpec(`${name}@${url}`)).join(' ')
  // pnpm 11 can only set all overrides at once, so those that the project has are read first.
  const merged = `"$(node -p "JSON.stringify(Object.assign({}, ...[$(pnpm config get --json overrides)], JSON.parse(process.argv[1])))" ${quoteForShell(JSON.stringify(workspaceDependencies))})"`
  const setInPnpm = 'pnpm config set --location=project --json'
  return {
    'npm 12': [`npm install --allow-remote=root ${formatInstallSpecs(builds)}`],
    pnpm: [
      ...ifNeeded(`${setInPnpm} blockExoticSubdeps false`, `${setInPnpm} overrides ${merged}`),
      `pnpm add ${named}`,
    ],
    Yarn: [...ifNeeded(`npm pkg set ${formatOverrides('resolutions')}`), `yarn add ${named}`],
    Bun: [...ifNeeded(`bun pm pkg set ${formatOverrides('overrides')}`), `bun add ${named}`],
  }
}

const toShellCodeBlock = (commands: readonly string[]): string => ['```sh', ...commands, '```'].join('\n')

export function renderGitBuildInstallInstructions(build: InstallableGitBuild): string {
  const others = Object.entries(formatGitBuildInstallCommandsByManager([build])).flatMap(([manager, lines]) => [
    `${manager}:`,
    toShellCodeBlock(lines),
  ])
  return [
    `**\`${build.name}@${build.version}\`**`,
    toShellCodeBlock([formatNpmCommandToInstallGitBuilds([build])]),
    OTHER_PACKAGE_MANAGERS_DETAILS_TAG,
    ...others,
    '</details>',
  ].join('\n\n')
}

/** Joins each package's install instructions into one block, with as many as fit in `room` characters. */
export function joinInstallInstructionsWithinLimit(sections: readonly string[], room: number): string {
  let used = 0
  const shown = sections.filter((section) => {
    const fits = used + section.length + 2 <= room
    if (fits) used += section.length + 2
    return fits
  })
  const left = sections.length - shown.length
  const notice = `And ${formatCount(left, 'more package')}, which did not fit here. The job's log has each address.`
  return [INSTALL_BLOCK_START_MARKER, ...shown, ...(left > 0 ? [notice] : []), INSTALL_BLOCK_END_MARKER].join('\n\n')
}

/** Reads each package's install instructions back from a text that dripip wrote them into. */
export function parseInstallInstructionsFromNotes(text: string): { name: string; version: string; section: string }[] {
  const block = text.replaceAll('\r', '').split(INSTALL_BLOCK_START_MARKER)[1]?.split(INSTALL_BLOCK_END_MARKER)[0] ?? ''
  return block.split(/^(?=\*\*`)/m).flatMap((part) => {
    const [, name, version] = part.split('\n', 1)[0]?.match(PACKAGE_HEADING) ?? []
    const section = part.slice(0, part.lastIndexOf('</details>') + '</details>'.length)
    return name && version ? [{ name, version, section }] : []
  })
}

/** Removes the install instructions that dripip wrote, and keeps what a person added between them. */
export function removeGeneratedInstallInstructions(lines: readonly string[]): string[] {
  const start = lines.indexOf(INSTALL_BLOCK_START_MARKER)
  const end = lines.indexOf(INSTALL_BLOCK_END_MARKER)
  const isOwn = (line: string): boolean =>
    [INSTALL_BLOCK_START_MARKER, INSTALL_BLOCK_END_MARKER, OTHER_PACKAGE_MANAGERS_DETAILS_TAG].includes(line) ||
    PACKAGE_HEADING.test(line) ||
    GENERATED_INSTALL_LINE.test(line)
  return lines.filter((line, index) => start < 0 || index < start || index > end || !isOwn(line))
}
