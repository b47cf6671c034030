# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# A short run of tests/stress. `make soak` is the long one.
#
# boots: stress stress-iommu
# timeout: 900

exec stress --calls 10000 --binds 4
