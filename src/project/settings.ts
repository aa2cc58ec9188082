import type { InferOutput } from 'valibot'
import type { SettingsSchema } from './settings-schema.ts'

export type Settings = InferOutput<typeof SettingsSchema>

export const DEFAULT_PREVIEW_TAG = 'next'

/** Many projects have no settings, and need not wait for the schema to load. */
export async function readSettings(value: unknown, file: string): Promise<Settings> {
  return value === undefined ? {} : (await import('./settings-schema.ts')).parseSettings(value, file)
}
