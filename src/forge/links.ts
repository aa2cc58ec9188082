/** Where a repository's pages are on the web. Each is an address that a sha, a number or a name is put after. */
export interface Links {
  commit: string
  issue: string
  /** Takes `<from>...<to>`. */
  comparison: string
  /** The commits that lead to a ref. */
  history: string
  user: string
  /** Takes `<sha>/<file>`, and serves that file as it is. */
  raw: string
}

/** `url` is what the repository's own pages are under. */
export function linksAt(serverUrl: string, url: string, raw = 'raw'): Links {
  return {
    commit: `${url}/commit`,
    issue: `${url}/issues`,
    comparison: `${url}/compare`,
    history: `${url}/commits`,
    user: serverUrl,
    raw: `${url}/${raw}`,
  }
}
