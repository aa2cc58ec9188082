import type { PreviewOrPrOptions } from '../../public/options.ts'
import type { Parcel } from '../parcel/record.ts'
import type { ReleaseCommand } from '../run.ts'

/** A release command, as it was typed or as a parcel records it. */
export type ReleaseRequest = { command: ReleaseCommand; options: PreviewOrPrOptions } & (
  | { mode: 'release' }
  | { mode: 'pack'; folder: string }
  | { mode: 'deliver'; parcel: Parcel }
)
