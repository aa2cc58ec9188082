// What the public registry knows beyond Verdaccio's packages. Tests read and change it directly.

export type Permission = 'publish' | 'stage' | 'dist-tag'

export interface StagedItem {
  id: string
  packageName: string
  version: string
  tag: string
  createdAt: string
  shasum: string
  /** What a direct upload would have sent. */
  document: UploadDocument
}

export interface UploadDocument {
  name: string
  'dist-tags': Record<string, string>
  versions: Record<string, { repository?: { url?: string }; dist: { shasum: string } }>
  _attachments: Record<string, { data: string }>
}

export interface State {
  /** What the world's own token may do, besides reading, deprecating and approving. */
  token: Permission[]
  /** What the workflow's trusted publisher may do. Without one, an identity is refused. */
  publisher?: Permission[]
  /** The packages that lack that publisher. */
  untrusted: Set<string>
  /** Approving and rejecting always need this one-time password. Direct uploads do too under `needsOtp`. */
  otp: string
  needsOtp: boolean
  /** Anonymous reads get 404, and there is no automatic provenance. */
  isPrivate: boolean
  /** While this is on, each new version joins `scanning`, and is hidden until it is taken out. */
  scans: boolean
  scanning: Set<string>
  /** Each `name@version` that the scan refuses. Once uploaded, it is hidden for good and keeps its number. */
  blocked: Set<string>
  /** Oldest first. */
  staged: StagedItem[]
  /** Each staged `name@version` that is still being scanned, and so cannot be approved. */
  validating: Set<string>
  /** Each `name@version` that was staged and then rejected. */
  rejected: Set<string>
  /** Without it, asking for a version's status gets 403. */
  hasStatusRoute: boolean
  /** Each `name@version` that came with provenance. */
  signed: Set<string>
}

export function initialState(): State {
  return {
    token: ['publish', 'stage', 'dist-tag'],
    untrusted: new Set(),
    otp: '123456',
    needsOtp: false,
    isPrivate: false,
    scans: false,
    scanning: new Set(),
    blocked: new Set(),
    staged: [],
    validating: new Set(),
    rejected: new Set(),
    hasStatusRoute: true,
    signed: new Set(),
  }
}
