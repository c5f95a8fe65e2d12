# Tests on each system, and then builds an archive and a wheel for it. Nothing is published.
name: build

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  checks:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - run: .ci/run

  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The C runtime is linked in, so that a lab's PC needs nothing else installed.
          - { name: windows-x86_64, os: windows-2022, rustflags: "-C target-feature=+crt-static" }
          - { name: macos-arm64, os: macos-14, rustflags: "" }
          - { name: linux-x86_64, os: ubuntu-22.04, rustflags: "" }
    runs-on: ${{ matrix.os }}
    env:
      RUSTFLAGS: ${{ matrix.rustflags }}
      PACKAGE: bogie-${{ matrix.name }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup update stable && rustup default stable
      - run: cargo test --locked
      - run: .ci/wheel
      - name: Pack the archive
        run: |
          mkdir -p "$PACKAGE" dist
          program=target/release/bogie
          if [ "$RUNNER_OS" = Windows ]; then program="$program.exe"; fi
          cp -r "$program" README.md LICENSE-MIT LICENSE-APACHE docs "$PACKAGE"
          if [ "$RUNNER_OS" = Windows ]; then
            7z a "dist/$PACKAGE.zip" "$PACKAGE"
          else
            tar -czf "dist/$PACKAGE.tar.gz" "$PACKAGE"
          fi
          cp target/wheels/*.whl dist
      - uses: actions/upload-artifact@v4
        with:
          name: bogie-${{ matrix.name }}
          path: dist
