// A stable that is released with `--channel beta` stays on that dist-tag until `dripip promote` makes it `latest`. A
// git ref marks this. The ref's name contains the channel and the version tag, so we never need to fetch it.

import { isAllowedChannelName } from '../public/allowed-channel-names.ts'
import { AWAITING_PROMOTION_REF_PREFIX, type DripipRefs, listRefsNotMarkedDeleted } from './dripip-refs.ts'

/** Maps the git tag of each stable that awaits `dripip promote` to the dist-tag that it waits on, such as `beta`. */
export type UnpromotedChannelsByTag = ReadonlyMap<string, string>

export function toAwaitingPromotionRef(channel: string, tag: string): string {
  return `${AWAITING_PROMOTION_REF_PREFIX}${channel}/${tag}`
}

function parseAwaitingPromotionRefs(refs: DripipRefs): { ref: string; channel: string; tag: string }[] {
  return listRefsNotMarkedDeleted(refs, AWAITING_PROMOTION_REF_PREFIX).flatMap(([ref]) => {
    const [channel = '', ...rest] = ref.slice(AWAITING_PROMOTION_REF_PREFIX.length).split('/')
    // Anyone who can push can create a `refs/dripip/held/` ref, so we ignore names that --channel would refuse.
    return isAllowedChannelName(channel) ? [{ ref, channel, tag: rest.join('/') }] : []
  })
}

export function mapUnpromotedTagsToChannels(refs: DripipRefs): UnpromotedChannelsByTag {
  return new Map(parseAwaitingPromotionRefs(refs).map(({ tag, channel }) => [tag, channel]))
}

export function findAwaitingPromotionRefs(refs: DripipRefs, isWanted: (tag: string) => boolean): string[] {
  return parseAwaitingPromotionRefs(refs).flatMap(({ ref, tag }) => (isWanted(tag) ? ref : []))
}
