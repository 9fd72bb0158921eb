name: CI

on:
  push:
    branches: [main]
  pull_request:
  # These two also run the exhaustive checks.
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # .ci/run installs Debian's packages, so it needs Debian and root.
    container:
      image: rust:1.95-bookworm
      # Without this, the tests that mount a disk or start a container of their own are skipped.
      options: --privileged
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/cache@v4
        with:
          path: |
            /usr/local/cargo/registry
            target
          key: linux-${{ hashFiles('Cargo.toml', '**/Cargo.lock', '.ci/*', '.github/workflows/ci.yml') }}
          restore-keys: linux-
      - run: rustup component add clippy rustfmt
      - run: .ci/run
        timeout-minutes: 30
      - run: .ci/exhaustive
        if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'

  macos:
    runs-on: macos-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: rustup toolchain install 1.95 --profile minimal
      # tests/cli/main.rs leaves out the tests that need Linux or GNU's tools.
      - run: cargo +1.95 test --locked --no-fail-fast

  windows:
    runs-on: windows-latest
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      # Otherwise git changes the line ends of the golden files' list and of the docs.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: rustup toolchain install 1.95 --profile minimal --no-self-update
      # The tests in tests/cli need Unix, and are empty here.
      - run: cargo +1.95 test --locked --no-fail-fast
      - run: cargo +1.95 build --locked
      - name: Try the command on NTFS
        shell: pwsh
        run: |
          $PSNativeCommandUseErrorActionPreference = $true
          $huff = (Resolve-Path target\debug\huff.exe).Path
          $text = (Resolve-Path docs\format.md).Path
          Set-Location (New-Item -ItemType Directory (Join-Path $env:RUNNER_TEMP trial))
          function Assert($holds, $what) { if (-not $holds) { throw $what } }
          function Same($file) { (Get-FileHash $file).Hash -eq (Get-FileHash $text).Hash }

          # Wildcards find only files, and all of them.
          Copy-Item $text README
          Copy-Item $text .\--rm
          & $huff '*.*'
          Assert ((Get-ChildItem).Count -eq 4) 'each file should be kept, and have an output'

          # This PowerShell is new enough for binary pipes.
          & $huff --flush-after 50 -c README | & $huff -d > piped
          Assert (Same piped) 'a pipe should make a round trip'

          # An output is no more readable than its input.
          icacls . /grant '*S-1-1-0:(OI)(CI)R'
          Copy-Item $text secret
          icacls secret /inheritance:r /grant:r "${env:USERNAME}:F"
          & $huff --rm secret
          Assert ((Get-Acl secret.huf).Sddl -notmatch ';WD\)') 'everyone can read the output'
          & $huff -d --rm secret.huf
          Assert (Same secret) 'a file should make a round trip'
