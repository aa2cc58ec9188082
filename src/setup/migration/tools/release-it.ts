import { isObject } from '../../../primitives/objects.ts'
import { listAt, objectAt, readPreset, tagFormatOf, textAt, textsAt } from '../config.ts'
import { type Legacy, type Source, saidOfEach } from '../old-setup.ts'
import { homesOf, ownPackage } from './homes.ts'

const CONFIG_FILES = ['json', 'yaml', 'yml', 'toml', 'js', 'cjs', 'mjs', 'ts'].map((end) => `.release-it.${end}`)
const WORKSPACES_PLUGIN = /^(@release-it-plugins\/|release-it-(yarn-)?)workspaces$/
const BUMPER_PLUGIN = '@release-it/bumper'
const KEEP_A_CHANGELOG_PLUGIN = '@release-it/keep-a-changelog'
const CONVENTIONAL_PLUGIN = '@release-it/conventional-changelog'

export async function readReleaseIt(source: Source): Promise<Legacy[]> {
  return (await homesOf(source, 'release-it', 'release-it', CONFIG_FILES)).map((home) => {
    const { file, values, unread } = home
    const [git, npm, plugins] = [objectAt(values.git), objectAt(values.npm), objectAt(values.plugins)]
    const names = Object.keys(plugins)
    const releasesMembers = names.some((name) => WORKSPACES_PLUGIN.test(name))
    // With no tagName, release-it copies the last tag's `v` prefix, as dripip does.
    const template = textAt(git.tagName)
    const tagFormat = template && tagFormatOf(template, 'npm.name')
    const outputs = listAt(objectAt(plugins[BUMPER_PLUGIN]).out)
    const versionFiles = textsAt(outputs.map((output) => (isObject(output) ? output.file : output)))
    const others = names.filter(
      (name) =>
        ![BUMPER_PLUGIN, KEEP_A_CHANGELOG_PLUGIN, CONVENTIONAL_PLUGIN].includes(name) && !WORKSPACES_PLUGIN.test(name),
    )
    const hasAssets = [values.github, values.gitlab].some((forge) => listAt(objectAt(forge).assets).length > 0)
    return {
      tool: 'release-it',
      file,
      isUnreadable: home.isUnreadable,
      preset:
        KEEP_A_CHANGELOG_PLUGIN in plugins ? 'changelog' : readPreset(objectAt(plugins[CONVENTIONAL_PLUGIN]).preset),
      readsTypes:
        KEEP_A_CHANGELOG_PLUGIN in plugins ||
        (CONVENTIONAL_PLUGIN in plugins && !objectAt(plugins[CONVENTIONAL_PLUGIN]).ignoreRecommendedBump),
      trunks: textsAt(git.requireBranch),
      groups: releasesMembers ? [home.packages.map(({ name }) => name)] : [],
      packages: {
        ...saidOfEach(releasesMembers ? home.packages : [], { tagFormat }),
        ...saidOfEach(ownPackage(home), { tagFormat, directory: textAt(npm.publishPath), versionFiles }),
      },
      leftBehind: [
        ...unread,
        ...(template && !tagFormat ? ['"git.tagName"'] : []),
        ...textsAt(values.extends).map((name) => `the settings of ${name}`),
        ...Object.keys(objectAt(values.hooks)).map((name) => `the hook ${name}`),
        ...others.map((name) => `the plugin ${name}`),
        ...(ownPackage(home).length > 0 ? [] : versionFiles.map((name) => `the version in ${name}`)),
        ...(hasAssets ? ['"assets"'] : []),
        ...(npm.publish === false && ownPackage(home).some(({ isPrivate }) => !isPrivate) ? ['"npm.publish"'] : []),
      ],
    }
  })
}
