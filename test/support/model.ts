// A repository and a registry as plain data, for testing the planner with no process started.

import { createHash } from 'node:crypto'
import type { RegistryMetadata } from '../../src/npm/fetch-packument.ts'
import { parseCommit } from '../../src/plan/commits/parse-commit.ts'
import type { PlanningFacts, VersionAndChannelFlags } from '../../src/plan/facts.ts'
import { applyAmendsFooters } from '../../src/plan/history/amends-footer.ts'
import {
  applyChannelFlag,
  getBranchRole,
  type ReleaseKindAndBranchRole,
} from '../../src/plan/history/branch-roles-and-preview-channels.ts'
import { CommitGraph } from '../../src/plan/history/commit-graph.ts'
import { sortDependenciesFirst } from '../../src/plan/history/dependency-order.ts'
import { findLastStableAndTags, makeLastStableFilter } from '../../src/plan/history/find-last-stable-tag.ts'
import { attachPrNumberAndTitleToMergedCommits } from '../../src/plan/history/merge-commit-titles.ts'
import { createPackageHistory, type ProjectHistory } from '../../src/plan/history/package-history.ts'
import { groupTagsByPackage, type WhichToolMadeTag } from '../../src/plan/history/parse-version-tags.ts'
import { makeReleasePlan, type ReleasePlan } from '../../src/plan/plan.ts'
import { EMPTY_GIT_AND_REGISTRY_VERSION_DATA } from '../../src/plan/state/version-state.ts'
import { listDistTagsReleaseGets } from '../../src/plan/versions/choose-dist-tags-and-pointers.ts'
import type { Release } from '../../src/plan/versions/plan-releases.ts'
import { findTagsToCheckForOtherTool } from '../../src/plan/versions/tags-to-check-for-other-tool.ts'
import { toWorkspaceDependency } from '../../src/project/parse-workspace-ranges.ts'
import { listDependencies } from '../../src/project/read-manifest.ts'
import type { Package } from '../../src/project/read-project.ts'
import type { Settings } from '../../src/project/settings.ts'
import { resolveSharedVersionGroups } from '../../src/project/shared-version-groups.ts'
import { assignTagNaming } from '../../src/project/tag-templates.ts'

interface Node {
  sha: string
  parents: string[]
  message: string
  /** The members that it touches. A single package has every commit. */
  touches: string[] | undefined
}

export interface PlanOptions extends VersionAndChannelFlags {
  chosen?: string
  /** Plan for this older commit of the branch. */
  at?: string
}

type MutableMetadata = {
  versions: Map<string, { gitHead: string | undefined; deprecation?: string }>
  unpublished: Set<string>
  distTags: Map<string, string>
}

export class Model {
  readonly tags = new Map<string, { commit: string }>()
  readonly metadataByName = new Map<string, RegistryMetadata & MutableMetadata>()
  readonly holds = new Map<string, string>()
  readonly claimedTags = new Set<string>()
  readonly #origins = new Map<string, WhichToolMadeTag>()
  readonly packages: Package[]
  readonly #nodes: Node[] = []
  readonly #tips = new Map<string, string>()
  branch = 'main'

  /** `members` gives each member's package.json. Without it there is one package, `widget`. */
  constructor(settings: Settings = {}, members?: Record<string, Record<string, unknown>>) {
    const manifests = Object.entries(members ?? { widget: {} }).map(([name, json]) => ({
      name,
      json,
      dir: `/${name}`,
      folder: members ? name : '',
      file: `${name}/package.json`,
      isPrivate: false,
      scripts: {},
      publishConfig: {},
      dependencies: listDependencies(json),
      ownSettings: {},
    }))
    const byName = new Map(manifests.map((manifest) => [manifest.name, manifest]))
    const groups = resolveSharedVersionGroups(settings.groups ?? [], [...byName.keys()], 'package.json')
    this.packages = assignTagNaming(
      manifests.map((manifest) => ({
        ...manifest,
        settings,
        isMember: members !== undefined,
        workspaceDependencies: manifest.dependencies.flatMap(
          (dependency) => toWorkspaceDependency(dependency, manifest, byName) ?? [],
        ),
        fromCatalog: [],
        group: groups.get(manifest.name) ?? [manifest.name],
      })),
    )
    for (const { name } of manifests)
      this.metadataByName.set(name, { versions: new Map(), unpublished: new Set(), distTags: new Map() })
    this.commit('chore: start')
  }

  get head(): string {
    return this.#tips.get(this.branch) as string
  }

  commit(message: string, touches?: string[], merged?: string): string {
    const sha = createHash('sha1').update(String(this.#nodes.length)).digest('hex')
    const parents = [this.#tips.get(this.branch), merged && this.#tips.get(merged)].filter(
      (parent) => parent !== undefined,
    )
    this.#nodes.unshift({ sha, parents, message, touches })
    this.#tips.set(this.branch, sha)
    return sha
  }

  merge(branch: string, message = `Merge branch '${branch}'`): string {
    return this.commit(message, undefined, branch)
  }

  /** Switches to a branch, which starts at `from` if it is new. */
  switchTo(branch: string, from = this.head): this {
    if (!this.#tips.has(branch)) this.#tips.set(branch, from)
    this.branch = branch
    return this
  }

  resetTo(commit: string): this {
    this.#tips.set(this.branch, commit)
    return this
  }

  /** By default as another tool would, and with no version in package.json. */
  tag(name: string, commit = this.head, origin: Partial<WhichToolMadeTag> = {}): this {
    this.tags.set(name, { commit })
    this.#origins.set(name, { isByDripip: false, isCheckedIn: false, ...origin })
    return this
  }

  #ancestry(tip: string): Node[] {
    const reached = new Set([tip])
    for (const { sha, parents } of this.#nodes) if (reached.has(sha)) for (const parent of parents) reached.add(parent)
    return this.#nodes.filter(({ sha }) => reached.has(sha))
  }

  facts(
    kind: ReleaseKindAndBranchRole['kind'],
    { chosen, at: head = this.head, ...flags }: PlanOptions = {},
  ): PlanningFacts {
    const nodes = this.#ancestry(head)
    const graph = new CommitGraph(nodes.map(({ sha, parents }) => [sha, ...parents] as const))
    const written = new Map(
      nodes.map((node) => [node.sha, parseCommit({ ...node, email: '' }, node.parents.length > 1)]),
    )
    const empty = nodes.filter(({ sha, touches }) => touches?.length === 0 && written.get(sha)?.body.amends.length)
    const commits = attachPrNumberAndTitleToMergedCommits(
      applyAmendsFooters(written, graph.shas, new Set(empty.map(({ sha }) => sha))),
      graph,
      head,
    )
    const tagsOf = groupTagsByPackage(this.tags, this.packages)
    const pkgHistories = sortDependenciesFirst(this.packages).map((pkg) => {
      const start = findLastStableAndTags(
        pkg,
        tagsOf(pkg),
        graph,
        makeLastStableFilter(kind === 'stable' ? 'before-head' : 'last-stable', head),
      )
      const own = nodes
        .filter(({ touches }) => touches?.includes(pkg.name) ?? true)
        .flatMap(({ sha }) => commits.get(sha) ?? [])
      return createPackageHistory(pkg, start, own, graph)
    })
    const settings = this.packages[0]?.settings ?? {}
    const role = applyChannelFlag(
      getBranchRole(this.branch, 'main', settings),
      kind === 'preview' ? flags.channel : undefined,
      [settings],
    )
    const history: ProjectHistory = {
      head,
      graph,
      commits,
      pkgHistories,
      tags: this.tags,
      formerNames: new Map(),
      origins: new Map(),
    }
    const origins = new Map(
      findTagsToCheckForOtherTool(history).map(({ tag }) => [tag, this.#origins.get(tag.name) as WhichToolMadeTag]),
    )
    return {
      ...EMPTY_GIT_AND_REGISTRY_VERSION_DATA,
      history: { ...history, origins },
      holds: this.holds,
      target: kind === 'pr' ? { kind, number: 45, head } : { ...role, kind },
      flags,
      claimedTags: this.claimedTags,
      chosen: this.packages.find(({ name }) => name === chosen),
      metadataByName: this.metadataByName,
      position: {
        isTip: graph.has(this.head),
        later: this.#ancestry(this.head).flatMap(({ sha }) => (graph.has(sha) ? [] : sha)),
        replacing: [],
        beyond: new Set(),
        isOnMainline: true,
      },
    }
  }

  plan(kind: ReleaseKindAndBranchRole['kind'], options?: PlanOptions): ReleasePlan & { errors: string[] } {
    const plan = makeReleasePlan(
      this.facts(kind, options),
      { remote: 'origin', trunk: 'main', branch: this.branch, tip: this.head },
      [],
    )
    return { ...plan, errors: plan.checks.flatMap(({ found }) => found.map(({ code }) => code)) }
  }

  /** The next version of a single package, or the code that says why there is none. */
  next(kind: ReleaseKindAndBranchRole['kind'], options?: PlanOptions): string | undefined {
    const { errors, stops, releases } = this.plan(kind, options)
    return errors[0] ?? stops[0]?.code ?? releases[0]?.version
  }

  /** Carries out the plan, unless a check fails, and gives what was new in it. */
  release(kind: ReleaseKindAndBranchRole['kind'], options?: PlanOptions): Release[] {
    const { errors, releases } = this.plan(kind, options)
    const fresh = errors.length > 0 ? [] : releases.filter(({ origin }) => origin !== 'claimed')
    for (const { pkg, version, gitTag, commit, pointerTargets } of fresh) {
      if (gitTag) this.tag(gitTag, commit, { isByDripip: true })
      if (gitTag && pointerTargets.hold) this.holds.set(gitTag, pointerTargets.hold.channel)
      const metadata = this.metadataByName.get(pkg.name) as MutableMetadata
      metadata.versions.set(version, { gitHead: commit })
      for (const distTag of [pointerTargets.distTag, ...listDistTagsReleaseGets(pointerTargets)])
        metadata.distTags.set(distTag, version)
    }
    return fresh
  }
}

/** A single package that has released this stable. */
export function releasedAt(version: string, settings?: Settings): Model {
  const model = new Model(settings)
  model.release('stable', { releaseAs: version })
  return model
}
