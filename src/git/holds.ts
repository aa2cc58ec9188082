// A stable that was released with --channel is held there until it is promoted. The ref's name says all that planning
// needs, so it is never fetched.

import { isChannelName } from '../public/channel-name.ts'
import { HOLD_RECORDS, listRecords, type RecordRefs } from './records.ts'

/** The channel of each stable that is held, by its tag. */
export type Holds = ReadonlyMap<string, string>

export function holdRef(channel: string, tag: string): string {
  return `${HOLD_RECORDS}${channel}/${tag}`
}

function readHoldRefs(refs: RecordRefs): { ref: string; channel: string; tag: string }[] {
  return listRecords(refs, HOLD_RECORDS).flatMap(([ref]) => {
    const [channel = '', ...rest] = ref.slice(HOLD_RECORDS.length).split('/')
    // Anyone who can push can make such a ref, and it must not name a dist-tag that --channel could not.
    return isChannelName(channel) ? [{ ref, channel, tag: rest.join('/') }] : []
  })
}

export function listHolds(refs: RecordRefs): Holds {
  return new Map(readHoldRefs(refs).map(({ tag, channel }) => [tag, channel]))
}

export function findHoldRefs(refs: RecordRefs, isWanted: (tag: string) => boolean): string[] {
  return readHoldRefs(refs).flatMap(({ ref, tag }) => (isWanted(tag) ? ref : []))
}
