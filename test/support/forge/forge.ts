// A forge as a test sees it. It is read over HTTP alone, so that a real server can take a stand-in's place.

import type { Checkout } from '../checkout.ts'
import type { Env } from '../run.ts'

export type ForgeKind = 'github' | 'gitlab' | 'gitea'

export interface SeenPage {
  tag: string
  title: string
  body: string
  isDraft: boolean
  assets: { name: string; url: string }[]
}

/** Every forge knows these two, and only the member may push. Each one's address is `<login>@example.com`. */
export const OUTSIDER = 'olive'
export const MEMBER = 'mel'

export interface TestForge {
  kind: ForgeKind
  url: string
  /** Such as `acme/widget`. */
  path: string
  /** May push, post and comment. */
  token: string
  /** The variable that holds it. */
  tokenName: string
  /** Where the tests' own git reaches the repository, past the proxy: a folder, or an address with credentials. */
  gitDir: string
  /** What tells dripip that the forge is at this address. */
  env(url: string): Env
  tags(): Promise<Record<string, string>>
  /** Drafts too. */
  pages(): Promise<SeenPage[]>
  /** The tag of the page that the forge shows as the latest release. */
  latest(): Promise<string | undefined>
  editPage(tag: string, body: string): Promise<void>
  download(url: string): Promise<string>
  comments(on: 'pull request' | 'issue', number: number): Promise<string[]>
  openIssue(): Promise<number>
  /** Pushes the checkout's branch, and gives the new pull request's number. */
  openPullRequest(checkout: Checkout, author?: string): Promise<number>
  /** Merging is a fast-forward of trunk. */
  endPullRequest(number: number, how: 'merge' | 'close'): Promise<void>
  /** For a forge whose repository starts out private. */
  makePublic?(): Promise<unknown>
  /** Waits until the forge no longer takes the repository for empty. */
  afterFirstPush?(): Promise<void>
  stop(): Promise<void>
}
