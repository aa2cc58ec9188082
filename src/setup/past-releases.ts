import type { Checkout } from '../connect/checkout.ts'
import { readPackageTags } from '../gather/package-tags.ts'
import type { Ancestry } from '../git/history.ts'
import type { RemoteRefs } from '../git/remote.ts'
import type { RegistryMetadata } from '../npm/metadata.ts'
import type { Graph } from '../plan/history/graph.ts'
import { type Start, startOf } from '../plan/history/last-stable.ts'
import type { Package } from '../project/project.ts'

/** What has been released so far, as git and the registry show it. */
export interface Past {
  refs: RemoteRefs
  /** Of HEAD, children first. */
  ancestry: Ancestry[]
  graph: Graph
  metadataByName: ReadonlyMap<string, RegistryMetadata>
}

export type StartOf = (pkg: Pick<Package, 'name'>) => Start

/** Where each series would start if the packages were these, with their versions and settings. */
export async function readStarts(checkout: Checkout, { refs, graph }: Past, packages: Package[]): Promise<StartOf> {
  const tagsOf = await readPackageTags({ ...checkout, project: { ...checkout.project, packages } }, refs.tags)
  const starts = new Map(packages.map((pkg) => [pkg.name, startOf(pkg, tagsOf(pkg), graph, () => true)]))
  return ({ name }) => starts.get(name) as Start
}
