name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the tests of promises read each release from the history
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      # With no mirror set, the chapters are checked on simulated data. The runner has Chrome.
      - run: python run.py test --all
        env:
          ECGLIB_MIRROR: ${{ vars.ECGLIB_MIRROR }}
