// The server acts on a pushed tag up to some seconds later, and then publishes any draft that it finds at that tag.

import { firstDelayMs, sleep } from '../../context/retry.ts'
import { once } from '../../primitives/tasks.ts'
import type { Page } from '../forge.ts'
import type { Call } from '../rest.ts'
import type { GiteaClient } from './client.ts'
import { Release } from './release.ts'

/** Its queue rests for up to two seconds. */
const PAUSE_FACTOR = 3
const LOOK_EVERY_MS = 200
const MOST_LOOKS = 50

/** Gives a function that sends the call which creates a draft, and sees to it that the draft stays one. */
export function draftMakerOn({ context, rest }: GiteaClient): (call: Call) => Promise<Page> {
  const pause = once(() => sleep(context, PAUSE_FACTOR * firstDelayMs(context)))
  return async (call) => {
    await pause()
    const made = await rest.ask(Release, call)
    // The server fills in a target only for a tag that it has not noticed yet.
    if (!made.target) return made
    const { action } = call
    for (let looks = 0; looks < MOST_LOOKS; looks++) {
      await sleep(context, LOOK_EVERY_MS)
      if ((await rest.ask(Release, { action, route: `GET /releases/${made.id}` })).isDraft) continue
      return rest.ask(Release, { action, route: `PATCH /releases/${made.id}`, json: { draft: true } })
    }
    return made
  }
}
