import { credentialsIn, gitRefusal, runBackend } from '../forge/git-http.ts'
import type { Repository } from '../forge/repository.ts'
import type { Answer, RawRequest } from '../http.ts'
import type { Env } from '../run.ts'
import { draftReleasesWithoutTags } from './repository.ts'
import { isImmutable, permits, type State } from './state.ts'

/** Serves git's smart HTTP protocol. `path` is what follows the repository's name, such as `/info/refs`. */
export async function serveGit(request: RawRequest, path: string, state: State, repo: Repository): Promise<Answer> {
  const isPush = request.target.endsWith('git-receive-pack')
  const refusal = checkCredentials(request.headers.authorization, isPush, state)
  if (refusal) return refusal

  const answer = await runBackend(request, path, repo, rulesFor(request, state))
  if (path === '/git-receive-pack') await draftReleasesWithoutTags(state, repo)
  return answer
}

function checkCredentials(authorization: string | undefined, isPush: boolean, state: State): Answer | undefined {
  if (!authorization) return isPush || state.private ? gitRefusal(401, 'No anonymous access.') : undefined
  if (authorization.includes(',')) return gitRefusal(400, 'Duplicate header: "Authorization"')

  const access = state.tokens[credentialsIn(authorization).password]
  if (!access) return gitRefusal(401, 'Invalid username or token.')
  // GitHub says this to a fetch too.
  if (!permits(access, 'contents', isPush ? 'write' : 'read'))
    return gitRefusal(403, 'Write access to repository not granted.')
  return undefined
}

/** What the hooks go by. */
function rulesFor(request: RawRequest, state: State): Env {
  const { noTagUpdates, noTagDeletions, noRecords, noRecordDeletions, mostRefs, workflowFiles, exempt } = state.rules
  const locked = state.releases.filter((release) => isImmutable(state, release))
  return {
    LOCKED_REFS: locked.map((release) => `refs/tags/${release.tag_name}`).join(' '),
    NO_TAG_UPDATES: noTagUpdates ? '1' : '',
    NO_TAG_DELETIONS: noTagDeletions ? '1' : '',
    NO_RECORDS: noRecords ? '1' : '',
    NO_RECORD_DELETIONS: noRecordDeletions ? '1' : '',
    MOST_REFS: String(mostRefs ?? ''),
    WORKFLOW_RULE:
      exempt && request.headers.authorization?.endsWith(btoa(`x-access-token:${exempt}`)) ? '' : workflowFiles,
  }
}
