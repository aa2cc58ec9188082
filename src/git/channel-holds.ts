// A stable that was released with --channel is held on that channel until `dripip promote`. A ref marks the hold. The
// ref's name has the channel and the tag, so the ref is never fetched.

import { isChannelName } from '../public/channel-name.ts'
import { HOLD_RECORD_PREFIX, listUnclosedRecordRefs, type RecordRefs } from './records.ts'

/** Maps the version tag of each stable that awaits `dripip promote` to its channel. */
export type ChannelHolds = ReadonlyMap<string, string>

export function toHoldRef(channel: string, tag: string): string {
  return `${HOLD_RECORD_PREFIX}${channel}/${tag}`
}

function parseHoldRefs(refs: RecordRefs): { ref: string; channel: string; tag: string }[] {
  return listUnclosedRecordRefs(refs, HOLD_RECORD_PREFIX).flatMap(([ref]) => {
    const [channel = '', ...rest] = ref.slice(HOLD_RECORD_PREFIX.length).split('/')
    // Anyone who can push can make a hold ref, so we accept only the names that --channel accepts.
    return isChannelName(channel) ? [{ ref, channel, tag: rest.join('/') }] : []
  })
}

export function listChannelHolds(refs: RecordRefs): ChannelHolds {
  return new Map(parseHoldRefs(refs).map(({ tag, channel }) => [tag, channel]))
}

export function findHoldRefs(refs: RecordRefs, isWanted: (tag: string) => boolean): string[] {
  return parseHoldRefs(refs).flatMap(({ ref, tag }) => (isWanted(tag) ? ref : []))
}
