import { toAwaitingPromotionRef } from '../../git/awaiting-promotion-refs.ts'
import { DRIPIP_REF_PREFIX, writeMessageOnlyCommits } from '../../git/dripip-refs.ts'
import type { RefPush } from '../../git/fetch-and-push.ts'
import { serializeGitRefRecord } from '../../plan/state/progress-and-yank-record-formats.ts'
import { requireGitTag } from '../../plan/versions/plan-releases.ts'
import { fail, getErrorMessage } from '../../problems/problem.ts'
import type { JobsWithSameTag } from '../job.ts'
import type { RemoteProgressRecords } from '../records/push-progress-records.ts'
import type { ReleaseRun } from '../run-and-decision-types.ts'

export type ChannelHoldPush = RefPush & { object: string }

/**
 * Prepares the git refs that keep a stable on a channel such as `beta` until `promote`. They go in one push with the
 * version tags, or another run could take the stable for a normal one.
 */
export async function prepareChannelHoldRefPushes(
  { services }: ReleaseRun,
  groups: readonly JobsWithSameTag[],
  remoteRecords: RemoteProgressRecords,
): Promise<ChannelHoldPush[]> {
  const since = services.context.now().toISOString()
  const records = groups.flatMap(([{ release, pointerTargets }]) =>
    pointerTargets.hold ? [{ held: requireGitTag(release), channel: pointerTargets.hold.channel, since }] : [],
  )
  const objects = await writeMessageOnlyCommits(
    services.git,
    services.repository.head,
    records.map(serializeGitRefRecord),
  )
  return records.map(({ held, channel }, index) => {
    const ref = toAwaitingPromotionRef(channel, held)
    return { ref, object: objects[index] as string, replacing: remoteRecords.recordRefs.get(ref) ?? '' }
  })
}

export function failOnRefusedChannelHoldPush(error: unknown): never {
  const summary = `The stable could not be held on its channel, so nothing was released. ${getErrorMessage(error)}`
  const fix = `Let these credentials push tags, and refs under ${DRIPIP_REF_PREFIX}. Or leave out --channel.`
  fail('push_refused', summary, fix)
}
