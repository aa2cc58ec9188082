/** The base URLs for links to a repository. Append a slash and a sha, a number or a name. */
export interface RepositoryLinks {
  commit: string
  issue: string
  /** Append `/<from>...<to>`. */
  comparison: string
  /** Append `/<ref>`, for the list of commits that lead to that ref. */
  history: string
  user: string
  /** Append `/<sha>/<file>`, to download that file. */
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
