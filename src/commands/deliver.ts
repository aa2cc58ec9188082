import { resolve } from 'node:path'
import { checkOptionValues } from '../context/check-options.ts'
import type { Exception, ReleaseDocument } from '../public/documents.ts'
import type { DeliverOptions } from '../public/options.ts'
import { openParcel } from '../release/parcel/folder.ts'
import { runReleaseRequest } from '../release/release.ts'

export function deliver(options: DeliverOptions): Promise<ReleaseDocument | Exception> {
  const { dir, dryRun, trunk, otp, wait } = options
  return runReleaseRequest(options, async (context) => {
    const parcel = await openParcel(resolve(context.cwd, dir))
    const { command, options: recorded } = parcel
    checkOptionValues(recorded)
    const own = { dryRun, trunk, otp, wait, package: options.package ?? recorded.package }
    return {
      command,
      mode: 'deliver',
      parcel: { ...parcel, expected: options.expect },
      options: { ...recorded, ...own, stage: options.stage || recorded.stage },
    }
  })
}
