/** The base URLs for links to a repository. Append a slash and a sha, a number or a name. */
export interface RepositoryLinks {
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
export function buildRepositoryLinks(serverUrl: string, url: string, raw = 'raw'): RepositoryLinks {
  return {
    commit: `${url}/commit`,
    issue: `${url}/issues`,
    comparison: `${url}/compare`,
    history: `${url}/commits`,
    user: serverUrl,
    raw: `${url}/${raw}`,
  }
}
