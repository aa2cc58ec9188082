import type { Context } from '../context/context.ts'
import { runWithRetries } from '../context/timeouts-and-retries.ts'
import type { Forge } from '../forge/forge-interface.ts'
import { readCheckoutState } from '../git/query-checkout.ts'
import { readLocalTags, type TagsByName } from '../git/read-and-write-tags.ts'
import { Git } from '../git/run-git.ts'
import { Npm } from '../npm/run-npm-and-resolve-registry.ts'
import { fail, getErrorMessage } from '../problems/problem.ts'
import { PackageRegistryReader } from './choose-and-read-package-registry.ts'
import { findRemoteAndForge, type RemoteAndForge } from './create-remote-and-forge-clients.ts'
import { type Checkout, openCheckout } from './open-checkout.ts'

/** A checkout with clients for its remote, git host and npm registries. Creating them makes no network call. */
export interface Services extends Checkout, RemoteAndForge {
  npm: Npm
  registries: PackageRegistryReader
}

export async function connectServices(checkout: Checkout, otp?: string): Promise<Services> {
  const { context, git, project } = checkout
  const npm = new Npm(context, project.root, otp)
  const { remote, forge } = await findRemoteAndForge(context, git, await checkout.remoteAddress(), npm.network)
  const readTags = async (): Promise<TagsByName> =>
    remote ? (await runWithRetries(context, () => remote.list())).tags : checkout.localTags
  return { ...checkout, remote, forge, npm, registries: new PackageRegistryReader(checkout, npm, readTags) }
}

/** A command that writes needs all of history, and must wait for any other run that is packing in the checkout. */
export async function openFullCheckoutForWriting(
  context: Context,
  options: { package?: string | undefined; otp?: string | undefined },
): Promise<Services> {
  return unshallowClone(await connectServices(await openCheckout(context, options.package, 'write'), options.otp))
}

export async function getForgeIfAuthenticated({ forge }: Services): Promise<Forge | undefined> {
  return (await forge?.token()) ? forge : undefined
}

/** Returns new git, git host and npm clients with changed options, such as a time limit of their own. */
export function reconnectServices(checkout: Checkout, changes: Partial<Context>): Promise<Services> {
  const context = { ...checkout.context, ...changes }
  return connectServices({ ...checkout, context, git: new Git(context, checkout.repository.root) })
}

/** Returns git and npm clients that work after Ctrl-C, so a release can save its progress. A second Ctrl-C exits. */
export async function reconnectIfInterrupted(services: Services): Promise<Services> {
  return services.context.signal?.aborted ? reconnectServices(services, { signal: undefined }) : services
}

/** Fetches the rest of a shallow clone, which would otherwise look like a project with no releases. */
export async function unshallowClone(services: Services): Promise<Services> {
  const { context, git, remote, repository } = services
  if (!repository.isShallow) return services
  const refuse = (cause: string): never =>
    fail(
      'shallow_clone',
      `This clone is shallow, and the rest could not be fetched. ${cause}`,
      'Fetch it yourself, or check out with "fetch-depth: 0":  git fetch --unshallow --tags',
    )
  if (!remote) return refuse('It has no remote.')
  const refspecs = [`+refs/heads/*:refs/remotes/${remote.name}/*`, '+refs/tags/*:refs/tags/*']
  await runWithRetries(context, async (attempt) => {
    const unshallow = attempt === 1 || (await readCheckoutState(git)).isShallow
    await remote.fetch(refspecs, { unshallow })
  }).catch((error: unknown) => refuse(getErrorMessage(error)))
  const [deepened, localTags] = await Promise.all([readCheckoutState(git), readLocalTags(git)])
  return deepened.isShallow
    ? refuse('The remote is shallow too, or lacks this commit.')
    : { ...services, repository: deepened, localTags }
}
