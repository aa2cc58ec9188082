/** Every code that dripip reports, with its meaning. The list in docs/failures.md is generated from this. */
export const CODES = {
  failures: {
    invalid_usage: 'The command line or the options are wrong.',
    not_a_git_repo: 'The folder is not inside a git repository.',
    no_commits: 'The repository has no commits.',
    no_remote: 'The repository has no remote to keep its tags on.',
    shallow_clone: 'The clone lacks history, and fetching it failed.',
    git_not_found: 'git is not on PATH.',
    npm_not_found: "npm or the project's own package manager is not on PATH, or npm is too old for --stage.",
    invalid_package_json: 'A package.json is missing, unreadable or too large.',
    invalid_config:
      'A setting is unknown or has a bad value, or your hand-written changelog cannot be parsed or has a WIP heading.',
    unknown_package: 'The package that you chose, as with --package, is not one that this project releases.',
    checkout_busy: 'Another run is packing in this checkout.',
    must_be_on_trunk:
      'This branch is not the main branch, one made by version-branch, or one listed in the branches setting.',
    branch_not_synced_with_remote: 'HEAD is not pushed, or is behind the remote branch and cannot become a stable.',
    working_tree_dirty: 'Tracked files other than lockfiles have changes. dripip pr only warns.',
    npm_auth_not_setup:
      'There are no working npm credentials. As a warning: this version would have less proof of origin, such as provenance, than an earlier one.',
    github_auth_not_setup: 'There is no valid token for GitHub, GitLab or Gitea.',
    pr_release_without_open_pr: 'No open pull request was found.',
    registry_ahead_of_tags: "The registry's latest version has no git tag, and is above the last tagged stable.",
    version_goes_back:
      'A version or a dist-tag would be lower than an earlier one. If dripip is unsure, it only warns.',
    version_taken: 'The version belongs to another commit, or was unpublished.',
    sibling_not_published:
      'The needed version of a workspace dependency is neither published nor being released. As a warning: that dependency uses another registry.',
    bump_exceeds_limit:
      'The commits need a larger bump than --max-bump, a version branch or a Release-As: footer allows. As a warning: you forced a version lower than they need.',
    script_failed: 'A package script, or packing, failed.',
    invalid_tarball: 'The tarball holds a secret, is incomplete or too large, or still says 0.0.0-dripip.',
    invalid_assets: 'A pattern in the assets setting matches nothing, or two matched files share a name.',
    invalid_parcel: 'The folder from --pack was changed, is outdated, or is not the release that deliver expects.',
    undeclared_breaking_change: 'The API has broken since the last stable, and no commit says so.',
    claim_contested: 'On every attempt, another run tagged the version first.',
    push_refused: "The remote refused a push. As a warning: only dripip's record of unfinished steps was refused.",
    git_failed: "A git command failed. As a warning: dripip's record of unfinished steps is damaged or unreachable.",
    registry_refused:
      'The registry, or npm itself, permanently refused a change, or a security scan blocked the version.',
    registry_failed: 'The registry could not be read or written.',
    wait_timed_out: 'A version could not be installed by the end of --wait.',
    invalid_stage: 'The version waiting for approval is not the one that this project uploaded.',
    github_failed: 'GitHub, GitLab or Gitea could not be read or written.',
    invalid_version_branch: 'version-branch cannot start a branch at that commit.',
    not_confirmed: 'init or approve needs your confirmation, or --yes.',
    no_value: 'A get- command has nothing to print.',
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
    pr_closed: 'The pull request is closed, so its builds were deprecated or deleted.',
    merge_queue: 'A merge queue is testing this commit.',
  },
  warnings: {
    commit_without_type: 'A commit or a title has no Conventional Commit type. dripip check fails on this.',
    bump_in_body: "A squash commit's body lists a larger change than its first line, which alone counts.",
    footer_ignored:
      "An Amends: or Release-As: footer has no effect, or your hand-written changelog lacks a commit's breaking change. dripip check fails on an Amends: that has no effect.",
    dependent_pinned: "A package's range for a workspace dependency matches only a yanked (withdrawn) version.",
    range_outgrown: "A package's range for a workspace dependency excludes that dependency's version.",
    api_not_compared: 'Part of the API could not be compared, and may or may not have broken.',
    suspect_tarball: 'The tarball may be incomplete, or still say 0.0.0-dripip.',
    setting_ignored: 'dripip ignores one of your settings, such as publishConfig.tag.',
    commit_message_too_long: 'Only the first 1 MiB of a commit message was read.',
    files_restored: 'A killed run left the real version in your files, so dripip restored them.',
    last_stable_not_published:
      "A tagged stable is missing from the registry, or blocked there. As a failure: the tag may not be this package's, so set tagFormat.",
    registry_nearly_full: 'A package has so many versions that a registry may soon take no more.',
    not_visible_yet: 'The version is uploaded, and the registry does not show it yet. yank and approve fail on this.',
    awaiting_approval: 'An uploaded version waits for approval, or approve could not check its hash.',
    npm_dry_run: "npm's own --dry-run made this a dry run.",
    script_not_run: 'A publish or postpublish script was not run.',
    not_highest_stable: 'A higher stable exists, so this one does not become latest.',
    first_version_is_prerelease:
      "The registry may make this pre-release latest, since it is the package's first version.",
    pr_head_not_checked_out: "The checkout lacks the pull request's newest commit.",
    pointer_not_moved: 'A dist-tag or a git tag could not be moved.',
    notes_not_posted:
      'The remote is not on GitHub, GitLab or Gitea, or no token may write there, so notes were not posted.',
    notes_edited: 'Text added to the release notes outside the @CUSTOM markers was moved to the end.',
    setup_incomplete: 'init has not been run, or left something for you to do.',
    comment_not_posted: 'The pull-request comment could not be written.',
  },
} as const

type Codes = typeof CODES
export type Code = keyof Codes['failures'] | keyof Codes['stops'] | keyof Codes['warnings']
