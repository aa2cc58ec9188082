import { type MergeableText, mergeableText } from '../../problems/mergeable-text.ts'
import type { TarballLossKind } from './find.ts'

const MISSING_BUILT_FILE_ADVICE =
  'Check that the "build" setting makes it, and that "files" in package.json includes it.'

/** Each text completes the sentence "The tarball of widget …". */
export const TARBALL_LOSS_MESSAGES: Record<TarballLossKind, [says: (found: string) => MergeableText, fix: string]> = {
  everyEntryPoint: [
    (files) => mergeableText`has no entry point, and the last stable had ${files}`,
    'Set "main" or "exports", or publishConfig.directory if the build writes the package there.',
  ],
  entryPoint: [
    (files) => mergeableText`has lost the entry point ${files}`,
    `Name it in package.json. ${MISSING_BUILT_FILE_ADVICE}`,
  ],
  bin: [(names) => mergeableText`has lost the bin ${names}`, 'Put it back under "bin" in package.json.'],
  binary: [
    (files) => mergeableText`has lost the native binary ${files}`,
    'Collect the builds of all platforms before packing, and check "files" in package.json.',
  ],
  export: [
    (paths) => mergeableText`no longer exports ${paths}`,
    `Name it in package.json. ${MISSING_BUILT_FILE_ADVICE}`,
  ],
  executable: [
    (files) => mergeableText`has lost the executable bit of ${files}`,
    'Set it with chmod +x, in git or in the build.',
  ],
  licence: [
    (files) => mergeableText`has lost the licence file ${files}`,
    "Commit a copy in the package's own folder, or let the build copy it there.",
  ],
  platformPackage: [
    (names) => mergeableText`has lost the optional dependency ${names}`,
    'List it in "optionalDependencies", or run the script that did so before packing.',
  ],
  peer: [(ranges) => mergeableText`has narrowed the peer range of ${ranges}`, 'Widen it in "peerDependencies".'],
  files: [
    (totals) => mergeableText`has lost more than half of its files, ${totals}`,
    'Check the "build" setting, and "files" in package.json.',
  ],
}
