import type { Manifest } from '../../project/read-manifest.ts'
import type { Problem } from '../../public/problem.ts'

/** One change that `init` would make. Nothing happens until `apply` is called. */
export interface InitAction {
  /** The line that `init` prints for this change before it asks, such as "Write .github/workflows/release.yml". */
  description: string
  /** A sentence that tells the user why `init` makes this change. */
  reason?: string
  /** The values that `apply` writes into package.json files. */
  edits?: readonly ManifestEdit[]
  /** The files that `apply` changes, from the repository's root. */
  files?: string[]
  /** A yes/no question about this action alone. Without a terminal to ask on, the action is skipped. */
  question?: string
  /** The warning to show when the action is skipped because `question` could not be asked. */
  ifUnasked?: Problem
  apply: () => void | Promise<void>
}

export interface ManifestEdit {
  manifest: Manifest
  path: string[]
  value: unknown
  reason?: string
}
