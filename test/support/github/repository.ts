import type { Repository } from '../forge/repository.ts'
import type { State } from './state.ts'

// git-http.ts sets LOCKED_REFS for each push, so the hook always sees the current state.
const UPDATE_HOOK = `#!/bin/sh
case " $LOCKED_REFS " in
  *" $1 "*) echo "error: GH013: Repository rule violations found for $1: its release is immutable." >&2; exit 1 ;;
esac
`

// As on GitHub, a rule's own words come on the fifth line, and one broken rule refuses the whole push.
const PRE_RECEIVE_HOOK = `#!/bin/sh
[ -n "$MOST_REFS$NO_TAG_DELETIONS$NO_TAG_UPDATES$NO_RECORDS$NO_RECORD_DELETIONS$WORKFLOW_RULE" ] || exit 0
violation() {
  printf '%s\\n' "error: GH013: Repository rule violations found for $ref." "Review all repository rules at /rules" "" "" "- $1" "" >&2
  exit 1
}
differs() { ! git diff --quiet "$1" "$2" -- .github/workflows; }
is_zero() { [ -z "$(echo "$1" | tr -d 0)" ]; }
count=0
while read -r old new ref; do
  count=$((count + 1))
  [ -z "$MOST_REFS" ] || [ $count -le "$MOST_REFS" ] || violation "Pushes can not update more than $MOST_REFS branches or tags."
  case $ref in refs/dripip/*)
    [ -z "$NO_RECORDS" ] || violation "Cannot create ref due to creations being restricted."
    [ -z "$NO_RECORD_DELETIONS" ] || ! is_zero "$new" || violation "Cannot delete this ref"
  esac
  case $ref in refs/tags/*) ;; *) continue ;; esac
  if is_zero "$new"; then
    [ -z "$NO_TAG_DELETIONS" ] || violation "Cannot delete this tag"
    continue
  fi
  is_zero "$old" || [ -z "$NO_TAG_UPDATES" ] || violation "Cannot update this protected ref."
  if [ -n "$WORKFLOW_RULE" ] && { differs HEAD "$new" || { [ "$WORKFLOW_RULE" = crossing ] && ! is_zero "$old" && differs "$old" "$new"; }; }; then
    echo 'refusing to allow a GitHub App to create or update workflow without \`workflows\` permission' >&2
    exit 1
  fi
done
`

export const HOOKS = { 'hooks/update': UPDATE_HOOK, 'hooks/pre-receive': PRE_RECEIVE_HOOK }

/** GitHub turns a release into a draft when its tag is deleted, and pushing the tag again does not turn it back. */
export async function draftReleasesWithoutTags(state: State, repository: Repository): Promise<void> {
  const published = state.releases.filter(({ draft }) => !draft)
  if (published.length === 0) return
  const tags = await repository.tags()
  for (const release of published) {
    if (!Object.hasOwn(tags, release.tag_name)) Object.assign(release, { draft: true, published_at: null })
  }
}
