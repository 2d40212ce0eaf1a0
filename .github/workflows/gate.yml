name: gate

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - run: rustup update stable
      - run: .ci/run

  quality:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v7
      - run: rustup update stable
      - uses: ./
        with:
          arguments: >
            builtin --inconclusive fail --time-margin 15
            --build 'cargo build --release --locked --package tourgate-solver'
            --command 'target/release/courier --seed {seed}'
