# The scripts of .ci/run, on amd64 and on real arm64 processors, which alone test arm64's memory ordering.
name: ci

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  SHOAL_ALL: 1 # every package in every build

jobs:
  native:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
        job: [test, sim, import]
        include:
          - { runner: ubuntu-24.04, job: lint }
          - { runner: ubuntu-24.04, job: vet }
          - { runner: ubuntu-24.04, job: compatible }
          - { runner: ubuntu-24.04, job: faults }
          - { runner: ubuntu-24.04, job: emulate }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # compatible.sh reads the commits of the releases
      - uses: actions/setup-go@v5
        with:
          go-version: "1.26"
      - run: scripts/install.sh
      - run: scripts/${{ matrix.job }}.sh

  numa-guest:
    runs-on: ubuntu-24.04
    container: golang:1.26-bookworm # the guest boots Debian's kernel
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD"
      - run: scripts/install.sh
      - run: scripts/numa-guest.sh
