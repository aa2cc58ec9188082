/** The base URLs for links to a repository. Append a slash and a sha, a number or a name. */
export interface RepositoryLinkBaseUrls {
  commit: string
  issue: string
  /** The base URL of a comparison between two commits. Append `/<from>...<to>`. */
  comparison: string
  /** The base URL of the list of commits that lead to a ref. Append `/<ref>`. */
  history: string
  user: string
  /** The base URL for downloading a file from the repository. Append `/<sha>/<file>`. */
  raw: string
}

/** `url` is the repository's web URL, which on GitLab ends in `/-`. */
export function buildRepositoryLinkBaseUrls(serverUrl: string, url: string, raw = 'raw'): RepositoryLinkBaseUrls {
  return {
    commit: `${url}/commit`,
    issue: `${url}/issues`,
    comparison: `${url}/compare`,
    history: `${url}/commits`,
    user: serverUrl,
    raw: `${url}/${raw}`,
  }
}
