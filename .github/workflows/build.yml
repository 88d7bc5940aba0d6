# Builds and tries the programs and wheels of a release, and keeps them as artifacts of the run. It publishes nothing.
name: Build

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: stable

defaults:
  run:
    shell: bash

jobs:
  binaries:
    name: The program and the wheel for ${{ matrix.system }}
    strategy:
      fail-fast: false
      matrix:
        include:
          # The program needs a C library as new as the runner's, so the runner is an old one.
          - { system: linux-x86_64, runner: ubuntu-22.04, program: swathe }
          - { system: linux-aarch64, runner: ubuntu-22.04-arm, program: swathe }
          - { system: macos-aarch64, runner: macos-latest, program: swathe }
          - { system: macos-x86_64, runner: macos-15-intel, program: swathe }
          # Linked so that it runs where the Visual C++ runtime is not installed.
          - { system: windows-x86_64, runner: windows-latest, program: swathe.exe, flags: -C target-feature=+crt-static }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    env:
      SYSTEM: ${{ matrix.system }}
      PROGRAM: target/program/release/${{ matrix.program }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal

      - run: cargo build --release --locked -p swathe-cli --target-dir target/program
        env:
          RUSTFLAGS: ${{ matrix.flags }}
      - run: python scripts/try_program.py "$PROGRAM"
      # An archive keeps the permission to run the program, which an artifact loses.
      - name: Pack the program with its manual and licences
        run: |
          mkdir -p dist "swathe-$SYSTEM"
          cp -R "$PROGRAM" README.md CHANGELOG.md LICENSE-* docs "swathe-$SYSTEM"
          cp crates/swathe-view/assets/licences.txt "swathe-$SYSTEM/viewer-licences.txt"
          if [ "$RUNNER_OS" = Windows ]; then
            python -m zipfile --create "dist/swathe-$SYSTEM.zip" "swathe-$SYSTEM"
          else
            tar -czf "dist/swathe-$SYSTEM.tar.gz" "swathe-$SYSTEM"
          fi

      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out wheels
          manylinux: "2_28"
      - run: python -m pip install wheels/*.whl
      - run: python scripts/try_package.py
      - run: cp wheels/*.whl dist

      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.system }}
          path: dist
          if-no-files-found: error

  sources:
    name: The crates and the source distribution
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: scripts/check-packages
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v6
        with:
          name: sources
          path: dist
          if-no-files-found: error
