#!/bin/sh
# The steps of action.yml. Inputs arrive in the environment, and are never read as shell text.
set -eu

bin=$RUNNER_TEMP/dripip
repository=$GITHUB_SERVER_URL/${ACTION_REPOSITORY:-}

die() {
  echo "$*" >&2
  exit 1
}

# The stable at the ref that the workflow names: that tag itself, or one on the same commit as a sha or a moving tag.
matching_version() {
  if printf '%s\n' "${ACTION_REF:-}" | grep -Eq '^v?[0-9]+\.[0-9]+\.[0-9]+$'; then
    echo "$ACTION_REF"
    return
  fi
  GIT_TERMINAL_PROMPT=0 git ls-remote -- "$1" | awk '
    { sub(/\^\{\}$/, "", $2); commit[$2] = $1 }
    END {
      ref = ENVIRON["ACTION_REF"]
      wanted = ref
      if (("refs/heads/" ref) in commit) wanted = commit["refs/heads/" ref]
      if (("refs/tags/" ref) in commit) wanted = commit["refs/tags/" ref]
      for (name in commit)
        if (commit[name] == wanted && name ~ /^refs\/tags\/v?[0-9]+\.[0-9]+\.[0-9]+$/) { print substr(name, 11); exit }
    }'
}

install_dripip() {
  if [ -z "${DRIPIP_BASE_URL:-}" ]; then
    # Any other server may have fetched the Action from elsewhere, and there the same name can be a stranger's.
    if [ "$GITHUB_SERVER_URL" != https://github.com ] || [ -z "${ACTION_REPOSITORY:-}" ]; then
      die "The Action cannot tell where it came from. Set DRIPIP_BASE_URL to dripip's releases page, or to a mirror of it."
    fi
    DRIPIP_BASE_URL=$repository/releases
  fi
  case $DRIPIP_BASE_URL in */releases | */releases/) repository=${DRIPIP_BASE_URL%/releases*} ;; esac
  version=${DRIPIP_VERSION:-$(matching_version "$repository")}
  [ -n "$version" ] ||
    die "No stable of dripip was found at \"${ACTION_REF:-}\". Use the Action at a stable's tag or sha, or set DRIPIP_VERSION."
  # It refuses a download that does not match the release's checksum.
  PATH=$bin:$PATH DRIPIP_INSTALL_DIR=$bin DRIPIP_VERSION=$version DRIPIP_BASE_URL=$DRIPIP_BASE_URL \
    sh "$GITHUB_ACTION_PATH/install.sh"
}

install_dependencies() {
  if [ ! -f package.json ] || [ -d node_modules ] || [ -f .pnp.cjs ]; then return; fi
  manager=$(sed -nE 's/.*"packageManager" *: *"(npm|pnpm|yarn|bun)@.*/\1/p' package.json)
  case $manager in
    pnpm | yarn) corepack enable ;;
    '')
      if [ -f pnpm-lock.yaml ]; then manager=pnpm
      elif [ -f yarn.lock ]; then manager=yarn
      elif [ -f bun.lock ] || [ -f bun.lockb ]; then manager=bun
      else manager=npm; fi
      ;;
  esac
  command -v "$manager" >/dev/null || npm install --global "$manager"
  if [ "$manager" = npm ] && [ -f package-lock.json ]; then npm ci; else "$manager" install; fi
}

# Moving a dist-tag by trusted publishing needs npm 11.21 or 12.2. The job's own npm is left as it is.
bring_npm() {
  if npm --version | awk -F. '{ exit !($1 > 12 || ($1 == 12 && $2 >= 2) || ($1 == 11 && $2 >= 21)) }'; then return; fi
  (cd "$RUNNER_TEMP" && npm install --prefix "$bin/npm" --ignore-scripts --no-audit --no-fund --engine-strict 'npm@^11.21.0') ||
    echo "A newer npm could not be installed, so trusted publishing may fail. It needs Node 20.17 or newer." >&2
}

release() {
  case ${IS_STABLE:-false} in
    true) set -- stable --json ;;
    false) set -- preview-or-pr --json ;;
    *) echo "isStable must be true or false." >&2 && exit 2 ;;
  esac
  # xargs splits on spaces and honours quotes, and expands nothing.
  flags=$(printf '%s\n' "${EXTRA_FLAGS:-}" | xargs printf '%s\n')
  while IFS= read -r flag; do
    [ -z "$flag" ] || set -- "$@" "$flag"
  done <<FLAGS
$flags
FLAGS
  [ -z "${INPUT_NPM_TOKEN:-}" ] || export NPM_TOKEN="$INPUT_NPM_TOKEN"
  PATH=$bin/npm/node_modules/.bin:$PATH exec "$bin/dripip" "$@"
}

case $1 in
  prepare)
    install_dripip
    bring_npm
    install_dependencies
    ;;
  release) release ;;
esac
