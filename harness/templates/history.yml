name: tourgate history

on:
  schedule: [{ cron: "17 3 * * *" }]
  workflow_dispatch:

# The repository's settings must let GitHub Actions publish its Pages.
permissions:
  contents: read
  pages: write
  id-token: write

concurrency: tourgate-history

jobs:
  history:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    environment: github-pages
    steps:
      - uses: actions/checkout@v7
        with: { fetch-depth: 0 }
      - uses: actions/cache/restore@v5
        with:
          path: ${{ runner.temp }}/history
          key: tourgate-history-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: tourgate-history-
      - run: mkdir -p "$RUNNER_TEMP/page"
      # Install what your solver needs here.
      - uses: ACTION
        with:
          command: history
          arguments: --budget 3000 --record "$RUNNER_TEMP/history" --page "$RUNNER_TEMP/page/index.html"
      # A regression fails the step above, and its records and its page are wanted all the same.
      - if: ${{ !cancelled() }}
        uses: actions/cache/save@v5
        with:
          path: ${{ runner.temp }}/history
          key: tourgate-history-${{ github.run_id }}-${{ github.run_attempt }}
      - id: page
        if: ${{ !cancelled() }}
        run: test -s "$RUNNER_TEMP/page/index.html"
      - if: ${{ !cancelled() && steps.page.outcome == 'success' }}
        uses: actions/upload-pages-artifact@v4
        with:
          path: ${{ runner.temp }}/page
      - if: ${{ !cancelled() && steps.page.outcome == 'success' }}
        uses: actions/deploy-pages@v4
