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
    container: rust:1.95-bookworm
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
