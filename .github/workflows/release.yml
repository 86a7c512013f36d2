name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: write

jobs:
  release:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: scripts/test
      - run: >-
          scripts/release --version "$GITHUB_REF_NAME"
          --repository "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
      - run: gh release create "$GITHUB_REF_NAME" dist/lv52xx.zip --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
