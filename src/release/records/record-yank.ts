import type { Services } from '../../connect/services.ts'
import { warn } from '../../context/context.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { readYankMarks } from '../../gather/yanks.ts'
import { writeRecordObjects, YANK_RECORD_PREFIX } from '../../git/dripip-refs.ts'
import { findPushRefusalReason } from '../../git/remote-errors.ts'
import { formatRecord, type YankRecord } from '../../plan/state/progress-record.ts'
import { pushRecordRefs, refusedRecordsWarning } from './save-records.ts'

/** Creates or adds to the git ref that marks a version as yanked. If the remote refuses the push, we only warn. */
export async function recordYank(services: Services, ref: string, added: YankRecord['marks']): Promise<void> {
  const { context, git, remote, repository } = services
  if (!remote) return
  const write = async (): Promise<void> => {
    const { records } = await remote.list()
    const earlier = await readYankMarks(services, records, ref)
    if (earlier && added.every((mark) => earlier.includes(mark))) return
    const marks = [...new Set([...(earlier ?? []), ...added])]
    const text = formatRecord({
      yanked: ref.slice(YANK_RECORD_PREFIX.length),
      since: context.now().toISOString(),
      marks,
    })
    const [object] = await writeRecordObjects(git, repository.head, [text])
    await pushRecordRefs(remote, records, [{ ref, object }], [])
  }
  return runWithRetries(context, write).catch((error: unknown) => {
    if (!findPushRefusalReason(error)) throw error
    warn(context, refusedRecordsWarning(remote.name, error))
  })
}
