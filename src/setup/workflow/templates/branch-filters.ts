// Says which branches start the release workflow, in the syntax of Actions and in that of GitLab.

/** Splits a branch glob at its wildcards, so that each CI service's template can rejoin it with that service's own. */
function splitGlobAtWildcards(glob: string): string[] {
  return glob.split(/(?:[*?]|\{[^{}]*\})+/)
}

export const ACTIONS_VERSION_BRANCH_FILTERS = [
  'v?[0-9]+',
  'v?[0-9]+.x',
  'v?[0-9]+.x.x',
  'v?[0-9]+.[0-9]+',
  'v?[0-9]+.[0-9]+.x',
]

/**
 * Turns a branch glob into a GitHub filter. Those have no braces, and `*` stops at a slash, so wildcards become `**`.
 */
export function convertGlobToActionsBranchFilter(glob: string): string {
  return splitGlobAtWildcards(glob.replace(/[+![\]]/g, '\\$&')).join('**')
}

export const GITLAB_VERSION_BRANCH_REGEX = String.raw`v?\d+(\.x|\.x\.x|\.\d+|\.\d+\.x)?`

export function convertGlobToGitLabBranchRegex(glob: string): string {
  return splitGlobAtWildcards(glob)
    .map((part) => part.replace(/[.+^$|(){}[\]\\/]/g, '\\$&'))
    .join('.*')
}
