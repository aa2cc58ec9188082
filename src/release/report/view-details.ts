import type { InstallableGitBuild } from '../../notes/install-from-git.ts'

/** What the terminal shows about one package of a result, beyond the fields that `--json` promises. */
interface ViewDetails {
  /** The package that caused the release, if this one is released only because the two share one version. */
  groupLeader?: string | undefined
  build?: InstallableGitBuild | undefined
  hasNoPackageJson?: boolean | undefined
}

const detailsByItem = new WeakMap<object, ViewDetails>()

export function attachViewDetails<Item extends object>(item: Item, details: ViewDetails): Item {
  detailsByItem.set(item, details)
  return item
}

export function getViewDetails(item: object): ViewDetails {
  return detailsByItem.get(item) ?? {}
}
