// release.json: what `--pack` built, for `deliver`. It is stored data, so only optional fields may be added without a new formatVersion.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import * as v from 'valibot'
import { fail } from '../../problems/problem.ts'
import { readJsonObject } from '../../system/json.ts'

export const RECORD_FILE = 'release.json'
export const FORMAT_VERSION = 1
export const PACK_AGAIN = 'Pack again from this commit, and deliver that folder as it is.'

const File = v.object({ path: v.string(), sha256: v.string() })
const flag = v.optional(v.boolean())

/**
 * The options that shape a plan. `trunk` and `otp` are the delivering job's own, and are dropped like any other
 * key.
 */
export const RecordedOptions = v.object({
  package: v.optional(v.string()),
  releaseAs: v.optional(v.string()),
  maxBump: v.optional(v.picklist(['minor', 'patch'])),
  channel: v.optional(v.string()),
  buildNum: v.optional(v.number()),
  pr: flag,
  number: v.optional(v.number()),
  access: v.optional(v.picklist(['public', 'restricted'])),
  skipNpm: flag,
  skipGithub: flag,
  allowDirty: flag,
  stage: flag,
})

const RecordSchema = v.object({
  formatVersion: v.literal(FORMAT_VERSION),
  dripipVersion: v.string(),
  commit: v.string(),
  command: v.picklist(['stable', 'preview', 'pr', 'preview-or-pr']),
  options: RecordedOptions,
  packages: v.array(
    v.object({
      name: v.string(),
      version: v.string(),
      registry: v.nullable(v.string()),
      distTag: v.string(),
      tarball: v.nullable(File),
      assets: v.array(File),
    }),
  ),
  /** The tagged versions that were not published when it was packed. */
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

export type ParcelRecord = v.InferOutput<typeof RecordSchema>
export type ParcelFile = v.InferOutput<typeof File>

/** A folder that `--pack` wrote, whose files are as its record says. The record itself may be forged. */
export interface Parcel extends ParcelRecord {
  folder: string
  /** The kind of release that the delivering job wants it to be. */
  expected?: 'preview' | 'stable' | 'pr' | undefined
}

export function filesOf({ packages }: ParcelRecord): ParcelFile[] {
  return packages.flatMap(({ tarball, assets }) => (tarball ? [tarball, ...assets] : assets))
}

export async function readRecord(folder: string): Promise<ParcelRecord> {
  const path = join(folder, RECORD_FILE)
  if (!existsSync(path))
    fail('invalid_parcel', `${folder} has no ${RECORD_FILE}.`, 'Name the folder that --pack wrote.')
  const json = await readJsonObject(path, RECORD_FILE, 'invalid_parcel')
  if (json.formatVersion !== FORMAT_VERSION) {
    const summary = `${RECORD_FILE} has formatVersion ${JSON.stringify(json.formatVersion)}, and this dripip reads ${FORMAT_VERSION}.`
    fail('invalid_parcel', summary, 'Pack and deliver with the same version of dripip.')
  }
  const { success, output, issues } = v.safeParse(RecordSchema, json)
  return success ? output : fail('invalid_parcel', `${RECORD_FILE} has a bad "${v.getDotPath(issues[0])}".`, PACK_AGAIN)
}
