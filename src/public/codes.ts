import { PLACEHOLDER_VERSION } from './placeholder-and-own-version.ts'

/** Every error, warning and "nothing to release" code, explained in Markdown for the list in docs/failures.md. */
export const CODES = {
  failures: {
    invalid_usage: "The command line, or a library function's options, are wrong.",
    not_a_git_repo: 'The folder is not inside a git repository.',
    no_commits: 'The repository has no commits.',
    no_remote: 'The repository has no remote to keep its tags on.',
    shallow_clone: 'The clone lacks history, and fetching it failed.',
    git_not_found: 'git is not on PATH.',
    npm_not_found: "npm or the project's own package manager is not on PATH, or npm is too old for `--stage`.",
    invalid_package_json: 'A package.json is missing, unreadable or too large.',
    invalid_config:
      'A setting is unknown or has a bad value. With the `changelog` preset, it can also mean that CHANGELOG.md cannot be read or has a heading named WIP.',
    unknown_package: 'The package that you chose with `--package` is not one that this project releases.',
    checkout_busy: 'Another dripip process is building a tarball in this checkout.',
    must_be_on_trunk:
      'You cannot release from this branch. Use the main branch, a branch made by the `version-branch` command, or one listed in the `branches` setting.',
    branch_not_synced_with_remote:
      "Your commit is not pushed, or your branch is behind the remote's. Push or pull first.",
    working_tree_dirty:
      'You have uncommitted changes, other than to lockfiles. For `dripip pr` this is only a warning.',
    npm_auth_not_setup:
      'There are no working npm credentials. As a warning, it means a [trust downgrade](credentials.md#provenance): for example, an earlier version had provenance and this one will not.',
    github_auth_not_setup: 'There is no valid token for GitHub, GitLab or Gitea.',
    pr_release_without_open_pr: 'No open pull request was found.',
    registry_ahead_of_tags: "The registry's `latest` version has no git tag, and is above the last tagged stable.",
    version_goes_back:
      'The new version would be lower than one that is already out. Some cases only warn, as when the higher version is an untagged pre-release that you may have abandoned.',
    version_taken: 'Another commit already has this version, or it was removed with `npm unpublish`.',
    sibling_not_published:
      'A package depends on another in the monorepo, at a version that is neither published nor being released. It is a warning if the two use different registries.',
    bump_exceeds_limit:
      'The commits need a larger bump than `--max-bump`, a version branch or a `Release-As:` footer allows. It is a warning if `--release-as` chose too small a bump.',
    script_failed: 'A package script, or packing, failed.',
    invalid_tarball: `The tarball holds a secret, is incomplete or too large, or was built with ${PLACEHOLDER_VERSION} as its version.`,
    invalid_assets: 'A pattern in the `assets` setting matches nothing, or two matched files share a name.',
    invalid_parcel:
      'The folder passed to [`deliver`](ci.md#pack-and-deliver) has changed since `--pack` wrote it, or does not match the commit, versions or kind of release that `deliver` expects.',
    undeclared_breaking_change:
      "Your package's API has a breaking change since the last stable, but no commit declares one.",
    claim_contested: 'Each time dripip chose a version, another run tagged it first.',
    push_refused:
      'The remote refused a push. It is a warning if only [the record](#the-record) of unfinished steps was refused.',
    git_failed:
      'A git command failed. It is a warning if only [the record](#the-record) of unfinished steps could not be read.',
    registry_refused:
      'The registry or npm CLI permanently refused a write, such as an upload, or a security scan blocked the version.',
    registry_failed: 'The registry could not be read or written.',
    wait_timed_out: 'The time that you gave with `--wait` ran out before the version could be installed.',
    invalid_stage:
      "Someone else may have uploaded the version waiting for approval: for example, it has no git tag, or its tarball's hash is not the one CI recorded.",
    github_failed: 'GitHub, GitLab or Gitea could not be read or written.',
    invalid_version_branch:
      "The `version-branch` command's starting commit, which `--from` can set, is missing or unsuitable. For example, `v2` cannot start at a commit whose history includes 3.0.0.",
    not_confirmed: '`dripip init` or `dripip approve` needs your confirmation, or the flag `--yes`.',
    no_value: 'A command such as `get-next-version` has nothing to print.',
    file_error: 'A file could not be read or written.',
    interrupted: 'A signal stopped the run.',
    unexpected_error: 'A bug in dripip.',
  },
  stops: {
    series_empty: 'There are no commits since the last release.',
    series_only_has_meaningless_commits: 'No commit since the last release bumps the version.',
    commit_already_has_stable_release: 'This commit is already released as a stable.',
    preview_on_commit_with_preview_and_or_stable: 'This commit is already released as a preview or a stable.',
    pr_already_released: "The pull request's newest commit is already released.",
    superseded: 'A later commit already has a release on this dist-tag.',
    fork_without_credentials: "A fork's or bot's pull request has no secrets to publish with.",
    pr_closed: 'The pull request is closed, so dripip deprecated or deleted its releases.',
    merge_queue: 'A merge queue is testing this commit.',
  },
  warnings: {
    commit_without_type:
      "A commit message or a pull request's title has no type, such as `fix:`. For `dripip check` this is an error.",
    bump_in_body:
      "A squash commit's body implies a larger bump than its first line: say, `feat:` in a `fix:` commit. Only the first line counts.",
    footer_ignored:
      'An `Amends:` or `Release-As:` footer has no effect, or your hand-written changelog omits a breaking change. For `dripip check`, an `Amends:` with no effect is an error.',
    dependent_pinned:
      'A package depends on a version that you [yanked](mistakes.md#yank-a-release), and no other version fits its range.',
    range_outgrown: 'A workspace dependency has outgrown your range for it: say, 2.0.0 with `^1.0.0`.',
    api_not_compared: "dripip could not check part of your package's API for breaking changes.",
    suspect_tarball: `The tarball may be incomplete, or may still say ${PLACEHOLDER_VERSION}.`,
    setting_ignored: 'dripip ignores one of your settings, such as `publishConfig.tag`.',
    commit_message_too_long: 'Only the first 1 MiB of a commit message was read.',
    files_restored: 'dripip undid the temporary version edits that a killed run left in your files.',
    last_stable_not_published:
      "A stable has a git tag, but users cannot install it. If the last stable's tag has another tool's format, like `core-v1.2.0`, and the registry lacks that version, releases fail until you set [`tagFormat`](monorepos.md#tags).",
    registry_nearly_full: 'A package has so many versions that the registry may soon refuse new ones.',
    not_visible_yet:
      'The version is uploaded, but the registry does not show it yet. For the commands `yank` and `approve` this is an error, so run them again later.',
    awaiting_approval: 'An uploaded version waits for approval, or `dripip approve` could not verify its tarball.',
    npm_dry_run: "npm's own `dry-run` is on, as in `npm run release --dry-run`, so dripip changed nothing.",
    script_not_run: 'A `publish` or `postpublish` script was not run.',
    not_highest_stable: 'A higher stable exists, so this one does not become `latest`.',
    first_version_is_prerelease:
      "The registry may give this pre-release the dist-tag `latest`, since it is the package's first version.",
    pr_head_not_checked_out: "The checkout lacks the pull request's newest commit.",
    pointer_not_moved: 'A dist-tag or a git tag could not be moved.',
    notes_not_posted:
      'The remote is not on GitHub, GitLab or Gitea, or no token may write there, so notes were not posted.',
    notes_edited:
      'Someone added text to the release page outside [its `@CUSTOM` markers](notes.md#add-your-own-text), so dripip moved it to the end.',
    setup_incomplete: '`dripip init` has not been run, or left something for you to do.',
    comment_not_posted: 'The pull-request comment could not be written.',
  },
} as const

type Codes = typeof CODES
export type Code = keyof Codes['failures'] | keyof Codes['stops'] | keyof Codes['warnings']
