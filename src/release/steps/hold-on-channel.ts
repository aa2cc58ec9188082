import { toHoldRef } from '../../git/channel-holds.ts'
import { DRIPIP_REF_PREFIX, writeRecordObjects } from '../../git/dripip-refs.ts'
import type { RefPush } from '../../git/remote.ts'
import { formatRecord } from '../../plan/state/progress-record.ts'
import { requireGitTag } from '../../plan/versions/releases.ts'
import { fail, getErrorMessage } from '../../problems/problem.ts'
import type { JobsWithSameTag } from '../job.ts'
import type { RemoteRecords } from '../records/save-records.ts'
import type { ReleaseRun } from '../run.ts'

export type ChannelHoldPush = RefPush & { object: string }

/**
 * Prepares the git refs that keep a stable on a channel such as `beta` until `promote`. They go in one push with the
 * version tags, or another run could take the stable for a normal one.
 */
export async function prepareChannelHolds(
  { services }: ReleaseRun,
  groups: readonly JobsWithSameTag[],
  remoteRecords: RemoteRecords,
): Promise<ChannelHoldPush[]> {
  const since = services.context.now().toISOString()
  const records = groups.flatMap(([{ release, pointerTargets }]) =>
    pointerTargets.hold ? [{ held: requireGitTag(release), channel: pointerTargets.hold.channel, since }] : [],
  )
  const objects = await writeRecordObjects(services.git, services.repository.head, records.map(formatRecord))
  return records.map(({ held, channel }, index) => {
    const ref = toHoldRef(channel, held)
    return { ref, object: objects[index] as string, replacing: remoteRecords.recordRefs.get(ref) ?? '' }
  })
}

export function failOnRefusedHold(error: unknown): never {
  const summary = `The stable could not be held on its channel, so nothing was released. ${getErrorMessage(error)}`
  const fix = `Let these credentials push tags, and refs under ${DRIPIP_REF_PREFIX}. Or leave out --channel.`
  fail('push_refused', summary, fix)
}
