# dripip releases itself: each pull request, each push to main, and a stable on "Run workflow".
# A pull request from this repository can change this file, and so do whatever the job "deliver" can.
name: Release

on:
  pull_request:
    types: [opened, synchronize, reopened, closed]
  push:
    branches: [main, "[0-9]+.x", "[0-9]+.[0-9]+.x"]
  workflow_dispatch:

permissions: {}

env:
  KIND: ${{ github.event_name == 'pull_request' && 'pr' || github.event_name == 'push' && 'preview' || 'stable' }}

concurrency:
  group: release-${{ github.event_name }}-${{ github.event.pull_request.number || github.ref }}
  cancel-in-progress: false

jobs:
  # Runs the tests and the build, and can write nothing.
  pack:
    if: github.event.action != 'closed'
    runs-on: ubuntu-latest
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@d23441a48e516b6c34aea4fa41551a30e30af803 # v6.1.0
        with:
          persist-credentials: false
      - uses: actions/setup-node@249970729cb0ef3589644e2896645e5dc5ba9c38 # v6.5.0
        with:
          node-version: 20
          package-manager-cache: false
      - run: npm test
      - if: github.event_name == 'pull_request'
        run: dist/dripip check --skip-npm
      # For a stable, prepublishOnly builds the binaries, and "assets" attaches them.
      - run: dist/dripip "$KIND" --pack "$RUNNER_TEMP/parcel"
        env:
          DRIPIP_GIT_TOKEN: ${{ github.token }}
      - uses: actions/upload-artifact@b7c566a772e6b6bfb58ed0dc250532a479d7789f # v6.0.0
        with:
          name: parcel
          path: ${{ runner.temp }}/parcel
          overwrite: true

  # Can write. It runs dripip from this commit's source, with no install script and no build.
  # After a closed pull request, it cleans up instead. Forks and bots release nothing.
  deliver:
    needs: pack
    if: >-
      !cancelled() && needs.pack.result != 'failure' && (github.event_name != 'pull_request'
      || (github.event.pull_request.head.repo.full_name == github.repository
      && !endsWith(github.event.pull_request.user.login, '[bot]') && !endsWith(github.actor, '[bot]')))
    runs-on: ubuntu-latest
    permissions:
      contents: write
      id-token: write
      pull-requests: write
    steps:
      - uses: actions/checkout@d23441a48e516b6c34aea4fa41551a30e30af803 # v6.1.0
        with:
          persist-credentials: false
      - uses: actions/setup-node@249970729cb0ef3589644e2896645e5dc5ba9c38 # v6.5.0
        with:
          node-version: 24
          package-manager-cache: false
      - run: npm install --global 'npm@^11.21.0' # Moves dist-tags by trusted publishing
      - run: npm ci --ignore-scripts
      - run: echo "$PWD/node_modules/@oven/bun-linux-x64/bin" >> "$GITHUB_PATH"
      - if: github.event.action != 'closed'
        uses: actions/download-artifact@37930b1c2abaa49bbe596cd826c3c89aef350131 # v7.0.0
        with:
          name: parcel
          path: ${{ runner.temp }}/parcel
      - if: github.event.action != 'closed'
        run: bun src/cli/main.ts deliver "$RUNNER_TEMP/parcel" --expect "$KIND"
        env:
          GITHUB_TOKEN: ${{ github.token }}
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
      - if: github.event.action == 'closed'
        run: bun src/cli/main.ts preview-or-pr
        env:
          GITHUB_TOKEN: ${{ github.token }}
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
