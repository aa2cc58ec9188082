import { resolve } from 'node:path'
import { checkOptionValuesAndConflicts } from '../context/validate-options.ts'
import type { DeliverOptions } from '../public/library-option-types.ts'
import type { Exception, ReleaseDocument } from '../public/release-documents.ts'
import { readParcelAndVerifyHashes } from '../release/parcel/read-and-write-folder.ts'
import { runReleaseRequest } from '../release/release.ts'

export function deliver(options: DeliverOptions): Promise<ReleaseDocument | Exception> {
  const { dir, dryRun, trunk, otp, wait } = options
  return runReleaseRequest(options, async (context) => {
    const parcel = await readParcelAndVerifyHashes(resolve(context.cwd, dir))
    const { command, options: recorded } = parcel
    checkOptionValuesAndConflicts(recorded)
    const own = { dryRun, trunk, otp, wait, package: options.package ?? recorded.package }
    return {
      command,
      mode: 'deliver',
      parcel: { ...parcel, expected: options.expect },
      options: { ...recorded, ...own, stage: options.stage || recorded.stage },
    }
  })
}
