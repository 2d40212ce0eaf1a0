name: release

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
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-gnu, glibc: "2.28" }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu, glibc: "2.28" }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    defaults: { run: { shell: bash } }
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with: { python-version: "3.12" }
      - run: rustup update stable
      - name: Build the programs, and try them
        env: { TARGET: "${{ matrix.target }}", GLIBC: "${{ matrix.glibc }}" }
        run: .ci/release-programs "$TARGET" "$GLIBC"
      - uses: PyO3/maturin-action@v1
        with: { target: "${{ matrix.target }}", manylinux: "2_28", args: --release --locked --out dist }
      - name: Try the wheel
        run: |
          pip install dist/*.whl
          tourgate gate --only dec-0,dec-1
      - uses: actions/upload-artifact@v7
        with: { name: "${{ matrix.target }}", path: dist/ }

  publish:
    needs: build
    if: github.ref_type == 'tag'
    runs-on: ubuntu-latest
    permissions: { contents: write }
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with: { path: dist/, merge-multiple: true }
      - run: pipx run maturin sdist --out dist
      - run: gh release create "$GITHUB_REF_NAME" --generate-notes dist/*
        env: { GH_TOKEN: "${{ github.token }}" }
