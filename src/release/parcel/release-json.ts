// release.json describes a `--pack` folder. Users store it for `deliver`, so any change but a new optional field needs
// a new formatVersion.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import * as v from 'valibot'
import { fail } from '../../problems/problem.ts'
import { readJsonFileOrFail } from '../../system/read-json-file.ts'

export const RELEASE_JSON_FILE = 'release.json'
export const PARCEL_FORMAT_VERSION = 1
export const PACK_AGAIN_ADVICE = 'Pack again from this commit, and deliver that folder as it is.'

const ParcelFileSchema = v.object({ path: v.string(), sha256: v.string() })
const OptionalBooleanSchema = v.optional(v.boolean())

/** The options that `--pack` saves for `deliver`. All others, such as `--otp`, come from the CI job that delivers. */
export const ParcelOptionsSchema = v.object({
  package: v.optional(v.string()),
  releaseAs: v.optional(v.string()),
  maxBump: v.optional(v.picklist(['minor', 'patch'])),
  channel: v.optional(v.string()),
  buildNum: v.optional(v.number()),
  pr: OptionalBooleanSchema,
  number: v.optional(v.number()),
  access: v.optional(v.picklist(['public', 'restricted'])),
  skipNpm: OptionalBooleanSchema,
  skipGithub: OptionalBooleanSchema,
  allowDirty: OptionalBooleanSchema,
  stage: OptionalBooleanSchema,
})

const ReleaseJsonSchema = v.object({
  formatVersion: v.literal(PARCEL_FORMAT_VERSION),
  dripipVersion: v.string(),
  commit: v.string(),
  command: v.picklist(['stable', 'preview', 'pr', 'preview-or-pr']),
  options: ParcelOptionsSchema,
  packages: v.array(
    v.object({
      name: v.string(),
      version: v.string(),
      registry: v.nullable(v.string()),
      distTag: v.string(),
      tarball: v.nullable(ParcelFileSchema),
      assets: v.array(ParcelFileSchema),
    }),
  ),
  /** The versions that were tagged but not published when `--pack` ran. */
  states: v.optional(
    v.array(
      v.object({
        name: v.string(),
        version: v.string(),
        state: v.picklist(['claimed', 'staged', 'scanning', 'blocked']),
      }),
    ),
  ),
})

export type ReleaseJson = v.InferOutput<typeof ReleaseJsonSchema>
export type ParcelFile = v.InferOutput<typeof ParcelFileSchema>

/** A folder that `--pack` wrote, whose files match its release.json. A build script may have faked release.json itself. */
export interface Parcel extends ReleaseJson {
  folder: string
  /** The kind of release that `deliver --expect` demands. */
  expected?: 'preview' | 'stable' | 'pr' | undefined
}

export function listParcelFiles({ packages }: ReleaseJson): ParcelFile[] {
  return packages.flatMap(({ tarball, assets }) => (tarball ? [tarball, ...assets] : assets))
}

export async function readReleaseJson(folder: string): Promise<ReleaseJson> {
  const path = join(folder, RELEASE_JSON_FILE)
  if (!existsSync(path))
    fail('invalid_parcel', `${folder} has no ${RELEASE_JSON_FILE}.`, 'Name the folder that --pack wrote.')
  const json = await readJsonFileOrFail(path, RELEASE_JSON_FILE, 'invalid_parcel')
  if (json.formatVersion !== PARCEL_FORMAT_VERSION) {
    const summary = `${RELEASE_JSON_FILE} has formatVersion ${JSON.stringify(json.formatVersion)}, and this dripip reads ${PARCEL_FORMAT_VERSION}.`
    fail('invalid_parcel', summary, 'Pack and deliver with the same version of dripip.')
  }
  const { success, output, issues } = v.safeParse(ReleaseJsonSchema, json)
  return success
    ? output
    : fail('invalid_parcel', `${RELEASE_JSON_FILE} has a bad "${v.getDotPath(issues[0])}".`, PACK_AGAIN_ADVICE)
}
