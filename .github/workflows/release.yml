# A tag such as v0.2.0 builds a wheel and a plain archive for each platform, and attaches them to a draft release.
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
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: windows-2025, target: x86_64-pc-windows-gnu }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      # On Linux this builds in a container with an old C library, so that the result runs on any distribution.
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2014"
          args: --release --strip --out wheels
      - name: Try the wheel
        run: |
          python -m pip install wheels/*.whl
          cobegin run examples/lost_update.pas
          cobegin verify examples/lost_update.pas
          cobegin build examples/lost_update.pas -o built.exe
          ./built.exe
      - name: Pack the same executable in an archive
        run: |
          name=cobegin-$TARGET
          mkdir "$name" files
          python -m zipfile --extract wheels/*.whl unpacked
          install unpacked/*.data/scripts/cobegin* "$name"
          cp -r README.md LICENSE docs examples "$name"
          if [[ $TARGET == *windows* ]]; then
            python -m zipfile --create "files/$name.zip" "$name"
          else
            tar -czf "files/$name.tar.gz" "$name"
          fi
          cp wheels/*.whl files
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: files/*

  extension:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci --ignore-scripts && npm run package
        working-directory: editors/vscode
      - uses: actions/upload-artifact@v4
        with:
          name: extension
          path: editors/vscode/cobegin.vsix

  draft:
    if: github.ref_type == 'tag'
    needs: [build, extension]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: files
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" files/* --draft --verify-tag --repo "$GITHUB_REPOSITORY" --notes ""
        env:
          GH_TOKEN: ${{ github.token }}
