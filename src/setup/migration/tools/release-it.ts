import { isObject } from '../../../primitives/objects.ts'
import { mapPackageNamesToSameSettings, type OldToolInputs, type OldToolSettings } from '../old-tool-types.ts'
import {
  asList,
  asObject,
  asString,
  asStrings,
  convertOldTemplateToTagFormat,
  readPresetName,
} from '../read-config-file.ts'
import { findOldToolWorkingFolders, listWorkingFolderOwnPackage } from './working-folders.ts'

const CONFIG_FILES = ['json', 'yaml', 'yml', 'toml', 'js', 'cjs', 'mjs', 'ts'].map((end) => `.release-it.${end}`)
const WORKSPACES_PLUGIN = /^(@release-it-plugins\/|release-it-(yarn-)?)workspaces$/
const BUMPER_PLUGIN = '@release-it/bumper'
const KEEP_A_CHANGELOG_PLUGIN = '@release-it/keep-a-changelog'
const CONVENTIONAL_PLUGIN = '@release-it/conventional-changelog'

export async function readReleaseIt(inputs: OldToolInputs): Promise<OldToolSettings[]> {
  return (await findOldToolWorkingFolders(inputs, 'release-it', 'release-it', CONFIG_FILES)).map((folder) => {
    const { file, values, unread } = folder
    const git = asObject(values.git)
    const npm = asObject(values.npm)
    const plugins = asObject(values.plugins)
    const names = Object.keys(plugins)
    const releasesMembers = names.some((name) => WORKSPACES_PLUGIN.test(name))
    // With no tagName, release-it copies the last tag's `v` prefix. So does dripip, which then needs no setting.
    const template = asString(git.tagName)
    const tagFormat = template && convertOldTemplateToTagFormat(template, 'npm.name')
    const outputs = asList(asObject(plugins[BUMPER_PLUGIN]).out)
    const versionFiles = asStrings(outputs.map((output) => (isObject(output) ? output.file : output)))
    const others = names.filter(
      (name) =>
        ![BUMPER_PLUGIN, KEEP_A_CHANGELOG_PLUGIN, CONVENTIONAL_PLUGIN].includes(name) && !WORKSPACES_PLUGIN.test(name),
    )
    const hasAssets = [values.github, values.gitlab].some((forge) => asList(asObject(forge).assets).length > 0)
    const readsChangelog = KEEP_A_CHANGELOG_PLUGIN in plugins
    const conventional = asObject(plugins[CONVENTIONAL_PLUGIN])
    const own = listWorkingFolderOwnPackage(folder)
    return {
      tool: 'release-it',
      file,
      isUnreadable: folder.isUnreadable,
      preset: readsChangelog ? 'changelog' : readPresetName(conventional.preset),
      readsTypes: readsChangelog || (CONVENTIONAL_PLUGIN in plugins && !conventional.ignoreRecommendedBump),
      trunks: asStrings(git.requireBranch),
      groups: releasesMembers ? [folder.packages.map(({ name }) => name)] : [],
      packages: {
        ...mapPackageNamesToSameSettings(releasesMembers ? folder.packages : [], { tagFormat }),
        ...mapPackageNamesToSameSettings(own, { tagFormat, directory: asString(npm.publishPath), versionFiles }),
      },
      leftBehind: [
        ...unread,
        ...(template && !tagFormat ? ['"git.tagName"'] : []),
        ...asStrings(values.extends).map((name) => `the settings of ${name}`),
        ...Object.keys(asObject(values.hooks)).map((name) => `the hook ${name}`),
        ...others.map((name) => `the plugin ${name}`),
        ...(own.length > 0 ? [] : versionFiles.map((name) => `the version in ${name}`)),
        ...(hasAssets ? ['"assets"'] : []),
        ...(npm.publish === false && own.some(({ isPrivate }) => !isPrivate) ? ['"npm.publish"'] : []),
      ],
    }
  })
}
