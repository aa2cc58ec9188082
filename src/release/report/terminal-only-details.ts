import type { InstallableGitBuild } from '../../notes/git-build-install-instructions.ts'

/** What the terminal shows about one package of a result, beyond the fields that `--json` promises. */
interface TerminalOnlyPackageDetails {
  /** The package that caused the release, if this one is released only because the two share one version. */
  groupLeader?: string | undefined
  build?: InstallableGitBuild | undefined
  hasNoPackageJson?: boolean | undefined
}

const terminalDetailsByResultItem = new WeakMap<object, TerminalOnlyPackageDetails>()

export function attachTerminalOnlyDetails<Item extends object>(item: Item, details: TerminalOnlyPackageDetails): Item {
  terminalDetailsByResultItem.set(item, details)
  return item
}

export function getTerminalOnlyDetails(item: object): TerminalOnlyPackageDetails {
  return terminalDetailsByResultItem.get(item) ?? {}
}
