import type { Manifest } from '../project/manifest.ts'
import type { Problem } from '../public/problem.ts'

/** One thing that `init` would do. Finding it changes nothing. */
export interface Action {
  /** Such as "Write .github/workflows/release.yml". */
  description: string
  /** Why, as a sentence. */
  reason?: string
  /** What it writes into package.json files. */
  edits?: readonly ManifestEdit[]
  /** The files that it changes, from the repository's root. */
  files?: string[]
  /** Asked on a terminal, apart from the plan as a whole. With nobody to ask, the action is left out. */
  question?: string
  /** The warning for when it is left out like that. */
  ifUnasked?: Problem
  apply: () => void | Promise<void>
}

/** One value in one package.json. */
export interface ManifestEdit {
  manifest: Manifest
  path: string[]
  value: unknown
  reason?: string
}
