import type { InferOutput } from 'valibot'
import type { SettingsSchema } from './settings-schema.ts'

export type Settings = InferOutput<typeof SettingsSchema>

export const DEFAULT_PREVIEW_TAG = 'next'

type PointerTag = NonNullable<Settings['pointerTags']>[number]

/** `next` stands for the pointer of any previews, and `latest` for a line's too. */
export function movesTag({ pointerTags = ['latest', 'next'] }: Settings, kind: PointerTag): boolean {
  return pointerTags.includes(kind)
}

/** Many projects have no settings, and need not wait for the schema to load. */
export async function readSettings(value: unknown, file: string): Promise<Settings> {
  return value === undefined ? {} : (await import('./settings-schema.ts')).parseSettings(value, file)
}

/** Whether only stables ever reach npm, as after `init --staged`. */
export function keepsAllBuildsInGit({ publishTo }: Settings): boolean {
  return publishTo?.pr === 'git' && publishTo.preview === 'git'
}
