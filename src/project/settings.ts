import type { InferOutput } from 'valibot'
import type { SettingsSchema } from './settings-schema.ts'

export type Settings = InferOutput<typeof SettingsSchema>

export const DEFAULT_PREVIEW_TAG = 'next'

type PointerTagKind = NonNullable<Settings['pointerTags']>[number]

/** `next` stands for the git tag of any preview channel, and `latest` also for the moving tag of a version branch. */
export function isPointerTagEnabled({ pointerTags = ['latest', 'next'] }: Settings, kind: PointerTagKind): boolean {
  return pointerTags.includes(kind)
}

/** The schema is loaded lazily, since many projects have no settings. */
export async function readSettings(value: unknown, file: string): Promise<Settings> {
  return value === undefined ? {} : (await import('./settings-schema.ts')).parseSettings(value, file)
}

/** Whether only stables ever reach npm, as after `init --staged`. */
export function isEveryBuildKeptInGit({ publishTo }: Settings): boolean {
  return publishTo?.pr === 'git' && publishTo.preview === 'git'
}
