import * as v from 'valibot'
import type { Context } from '../../context/context.ts'
import { RestClient, StringOrEmpty } from '../gitlab-and-gitea-rest-client.ts'
import { derivePublicRepositoryAddress, type RepositoryAddress } from '../parse-remote-url.ts'
import type { GiteaRepositoryAndToken } from './server-and-token.ts'

export const GiteaRepositoryNameSchema = v.object({ full_name: v.string() })
const RepositorySchema = v.object({
  ...GiteaRepositoryNameSchema.entries,
  html_url: StringOrEmpty,
  parent: v.nullish(GiteaRepositoryNameSchema),
})

export class GiteaClient {
  readonly context: Context
  readonly rest: RestClient
  location: GiteaRepositoryAndToken
  /** The repository that this one is a fork of. `identify` sets it. */
  parent: GiteaRepositoryAndToken | undefined
  /** The repository's address for links, which may differ from the one that CI knows. `identify()` fetches it. */
  publicAddress: RepositoryAddress | undefined

  constructor(context: Context, location: GiteaRepositoryAndToken) {
    const { name, serverUrl, path, token } = location
    this.context = context
    this.location = location
    this.rest = new RestClient(context, {
      name,
      baseUrl: () => `${serverUrl}/api/v1/repos/${this.location.path}`,
      credentials: token ? { authorization: `token ${token}` } : {},
      pageSizeQuery: 'limit=50',
      accessFix: `Check that the token is valid, has the scope write:repository, and may write to ${path}.`,
    })
  }

  /** Fetches the repository's current name (it may have moved), its public address and its parent. */
  async identify(): Promise<void> {
    const { full_name, html_url, parent } = await this.rest.requestJson(RepositorySchema, 'find the repository', 'GET ')
    this.location = { ...this.location, path: full_name }
    this.publicAddress = derivePublicRepositoryAddress(this.location, html_url)
    this.parent = parent ? { ...this.location, path: parent.full_name } : undefined
  }
}
