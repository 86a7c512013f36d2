name: CI

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  tests:
    runs-on: ubuntu-latest
    # The kernel and browser tests take their packages from Debian.
    container:
      image: debian:12
      # The ESPHome test makes a network namespace.
      options: --privileged
    steps:
      - run: apt-get update && apt-get install --yes ca-certificates git python3 python3-pip
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: .ci/run

  hassfest:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: scripts/release --in-place --repository "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
      - uses: home-assistant/actions/hassfest@master

  hacs:
    runs-on: ubuntu-latest
    steps:
      - uses: hacs/action@main
        with:
          category: integration
