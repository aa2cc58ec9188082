// A stable that is released with `--channel beta` stays on that dist-tag until `dripip promote` makes it `latest`. A
// git ref marks this. The ref's name contains the channel and the version tag, so we never need to fetch it.

import { isChannelName } from '../public/channel-name.ts'
import { HOLD_RECORD_PREFIX, listUnclosedRecordRefs, type RecordRefs } from './dripip-refs.ts'

/** Maps the git tag of each stable that awaits `dripip promote` to the dist-tag that it waits on, such as `beta`. */
export type ChannelHolds = ReadonlyMap<string, string>

export function toHoldRef(channel: string, tag: string): string {
  return `${HOLD_RECORD_PREFIX}${channel}/${tag}`
}

function parseHoldRefs(refs: RecordRefs): { ref: string; channel: string; tag: string }[] {
  return listUnclosedRecordRefs(refs, HOLD_RECORD_PREFIX).flatMap(([ref]) => {
    const [channel = '', ...rest] = ref.slice(HOLD_RECORD_PREFIX.length).split('/')
    // Anyone who can push can create a `refs/dripip/held/` ref, so we ignore names that --channel would refuse.
    return isChannelName(channel) ? [{ ref, channel, tag: rest.join('/') }] : []
  })
}

export function listChannelHolds(refs: RecordRefs): ChannelHolds {
  return new Map(parseHoldRefs(refs).map(({ tag, channel }) => [tag, channel]))
}

export function findHoldRefs(refs: RecordRefs, isWanted: (tag: string) => boolean): string[] {
  return parseHoldRefs(refs).flatMap(({ ref, tag }) => (isWanted(tag) ? ref : []))
}
