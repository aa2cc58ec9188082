import type { Services } from '../../connect/services.ts'
import { warn } from '../../context/context.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { readRecordedYankSigns } from '../../gather/detect-yanks-and-undone-yanks.ts'
import { writeMessageOnlyCommits, YANK_REF_PREFIX } from '../../git/dripip-refs.ts'
import { findPushRefusalReason } from '../../git/fetch-and-push-errors.ts'
import { serializeGitRefRecord, type YankRecord } from '../../plan/state/progress-and-yank-record-formats.ts'
import { createProgressRefsRefusedWarning, pushDripipRefsWithLease } from './push-progress-records.ts'

/** Creates or adds to the git ref that marks a version as yanked. If the remote refuses the push, we only warn. */
export async function pushYankMarkerRef(services: Services, ref: string, added: YankRecord['marks']): Promise<void> {
  const { context, git, remote, repository } = services
  if (!remote) return
  const write = async (): Promise<void> => {
    const { records } = await remote.list()
    const earlier = await readRecordedYankSigns(services, records, ref)
    if (earlier && added.every((mark) => earlier.includes(mark))) return
    const marks = [...new Set([...(earlier ?? []), ...added])]
    const text = serializeGitRefRecord({
      yanked: ref.slice(YANK_REF_PREFIX.length),
      since: context.now().toISOString(),
      marks,
    })
    const [object] = await writeMessageOnlyCommits(git, repository.head, [text])
    await pushDripipRefsWithLease(remote, records, [{ ref, object }], [])
  }
  return runWithRetries(context, write).catch((error: unknown) => {
    if (!findPushRefusalReason(error)) throw error
    warn(context, createProgressRefsRefusedWarning(remote.name, error))
  })
}
