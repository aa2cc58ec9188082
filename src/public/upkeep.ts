// The documents of the commands that set a project up and look after it.

import type { Ok } from './documents.ts'

export type Init = Ok<'init', { actions: string[]; files: string[]; dryRun: boolean }>

export type VersionBranch = Ok<
  'version_branch',
  {
    branch: string
    commit: string
    markers: string[]
    /** The refs that were missing. */
    created: string[]
    /** The lowest version that is left to the branches past the markers. */
    above: string
    dryRun: boolean
  }
>

/** What one package had of one pull request. */
export interface Retirement {
  name: string
  number: number
  versions: string[]
  distTag: string | null
}

export type Cleanup = Ok<'cleanup', { retired: Retirement[]; dryRun: boolean }>
