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
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: .ci/run

  # To gate your own solver, copy this job: install tourgate, and add --command.
  quality:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: cargo install --locked --path harness
      - uses: actions/cache@v4
        with:
          path: ~/.cache/tourgate
          key: instances-${{ hashFiles('instances/*') }}
      - run: >
          tourgate gate dec --baseline results/baseline.csv --record run/
          --report junit=run/gate.xml --report markdown=run/gate.md
      - if: always()
        run: '[ ! -f run/gate.md ] || cat run/gate.md >> "$GITHUB_STEP_SUMMARY"'
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: run
          path: run/
