# Packages each system, and tries each archive. A tag also makes a draft release of them.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        # An old Ubuntu, because the binaries need the glibc that they were built with, or a later one.
        system: [ubuntu-22.04, windows-2022, macos-15, macos-15-intel]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    env:
      RUSTUP_TOOLCHAIN: "1.95"
    steps:
      - name: Keep the embedded assets' line endings
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install --yes pkg-config libasound2-dev libjack-jackd2-dev
      # Not in bash: on Windows its path has a link.exe that is not the linker.
      - run: cargo xtask package
        shell: pwsh
      - name: Run the demo from the unpacked archive
        run: |
          mkdir "$RUNNER_TEMP/unpacked"
          cd "$RUNNER_TEMP/unpacked"
          if [[ $RUNNER_OS == Windows ]]; then
            7z x "$(cygpath "$GITHUB_WORKSPACE")"/target/package/souffleur-*.zip
          else
            tar -xzf "$GITHUB_WORKSPACE"/target/package/souffleur-*.tar.gz
          fi
          cd souffleur-*
          ./souffleur demo --fast
          ./souffleur-standalone --version
          if [[ $GITHUB_REF_TYPE == tag ]]; then
            test "$(./souffleur --version)" = "souffleur ${GITHUB_REF_NAME#v}"
          fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: |
            target/package/souffleur-*.tar.gz
            target/package/souffleur-*.zip
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: package
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum souffleur-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes souffleur-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
