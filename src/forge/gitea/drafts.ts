// The server acts on a pushed tag up to some seconds later, and then publishes any draft that it finds at that tag.

import { firstDelayMs, sleep } from '../../context/retry.ts'
import { once } from '../../primitives/tasks.ts'
import type { Page } from '../forge.ts'
import type { GiteaClient } from './client.ts'
import { Release } from './release.ts'

/** Its queue rests for up to two seconds. */
const PAUSE_FACTOR = 3
const LOOK_EVERY_MS = 200
const MOST_LOOKS = 50

/** Gives a function that creates a draft, and sees to it that it stays one. */
export function draftMakerOn({ context, rest }: GiteaClient): (action: string, json: object) => Promise<Page> {
  const pause = once(() => sleep(context, PAUSE_FACTOR * firstDelayMs(context)))
  return async (action, json) => {
    await pause()
    const made = await rest.ask(Release, action, 'POST /releases', json)
    // The server fills in a target only for a tag that it has not noticed yet.
    if (!made.target) return made
    for (let looks = 0; looks < MOST_LOOKS; looks++) {
      await sleep(context, LOOK_EVERY_MS)
      if ((await rest.ask(Release, action, `GET /releases/${made.id}`)).isDraft) continue
      return rest.ask(Release, action, `PATCH /releases/${made.id}`, { draft: true })
    }
    return made
  }
}
