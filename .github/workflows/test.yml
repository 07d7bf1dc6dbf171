name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: ubuntu-latest, python: "3.11", options: --all } # it has Chrome
          - { system: ubuntu-latest, python: "3.14" }
          - { system: windows-latest, python: "3.13" }
          - { system: macos-latest, python: "3.12" }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # the tests of promises read each release from the history
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      # With no mirror set, the chapters are checked on simulated data.
      - run: python run.py test ${{ matrix.options }}
        env:
          ECGLIB_MIRROR: ${{ vars.ECGLIB_MIRROR }}
