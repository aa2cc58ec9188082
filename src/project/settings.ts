import type { InferOutput } from 'valibot'
import type { SettingsSchema } from './settings-schema.ts'

export type Settings = InferOutput<typeof SettingsSchema>

export const DEFAULT_PREVIEW_TAG = 'next'

type PointerTagKind = NonNullable<Settings['pointerTags']>[number]

/**
 * Whether the "pointerTags" setting turns on a kind of moving git tag. `next` also covers other preview tags such as
 * `beta`, and `latest` also covers the moving tag of a branch for an older version.
 */
export function isPointerTagEnabled({ pointerTags = ['latest', 'next'] }: Settings, kind: PointerTagKind): boolean {
  return pointerTags.includes(kind)
}

/** The schema is loaded lazily, since many projects have no settings. */
export async function parseSettingsIfPresent(value: unknown, file: string): Promise<Settings> {
  return value === undefined ? {} : (await import('./settings-schema.ts')).parseSettings(value, file)
}

/** Whether previews and pull request builds are both stored in git, so that only stables reach npm. */
export function arePreviewsAndPrBuildsKeptInGit({ publishTo }: Settings): boolean {
  return publishTo?.pr === 'git' && publishTo.preview === 'git'
}
