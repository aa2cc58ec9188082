import * as v from 'valibot'
import type { Context } from '../../context/context.ts'
import { type Address, publicAddress } from '../address.ts'
import { RestClient, text } from '../rest.ts'
import type { Location } from './server-and-token.ts'

export const Named = v.object({ full_name: v.string() })
const Repository = v.object({ ...Named.entries, html_url: text, parent: v.nullish(Named) })

/** One repository's API. */
export class GiteaClient {
  readonly context: Context
  readonly rest: RestClient
  location: Location
  /** The repository that this one is a fork of, once `identify` has run. */
  parent: Location | undefined
  /** Once `identify` has run. */
  publicAddress: Address | undefined

  constructor(context: Context, location: Location) {
    const { name, serverUrl, path, token } = location
    this.context = context
    this.location = location
    this.rest = new RestClient(context, {
      name,
      baseUrl: () => `${serverUrl}/api/v1/repos/${this.location.path}`,
      credentials: token ? { authorization: `token ${token}` } : {},
      pageSize: 'limit=50',
      access: `Check that the token is valid, has the scope write:repository, and may write to ${path}.`,
    })
  }

  /** Follows a repository that has moved. */
  async identify(): Promise<void> {
    const { full_name, html_url, parent } = await this.rest.ask(Repository, 'find the repository', 'GET ')
    this.location = { ...this.location, path: full_name }
    this.publicAddress = publicAddress(this.location, html_url)
    this.parent = parent ? { ...this.location, path: parent.full_name } : undefined
  }
}
