# Builds the archive and the wheel on each system, and keeps them as artifacts of the run.
name: packages

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # The older Ubuntu, so that the program runs on an older glibc.
        system: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: rustup update stable
      - run: python -m pip install --requirement packaging/requirements.txt
      - run: python packaging/build.py archive wheel
      - run: python -m pip install --no-index --find-links target/packages swparse
      - run: transcribe fixtures/basics/waltz-pickup-steady.mid -o waltz.musicxml
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: target/packages
          if-no-files-found: error
