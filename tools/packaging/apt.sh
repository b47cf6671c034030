# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
#
# What the scripts in this directory ask of dpkg and apt. Where there are no such
# programs, nothing is installed and nothing is offered.

install_backport="apt-get install -t trixie-backports"

# The version of an installed package's source; nothing if it is not installed.
package_version() {
	# shellcheck disable=SC2016
	dpkg-query -W -f '${db:Status-Status} ${source:Version}\n' "$1" 2>/dev/null |
		sed -En '/^(not-installed|config-files) /!s/.* //p' || true
}

# The versions of a package that apt can fetch, the newest first.
offered_versions() {
	apt-cache madison "$1" 2>/dev/null | awk -F ' *[|] *' '$3 ~ / Packages$/ { print $2 }' || true
}

# is_offered PACKAGE VERSION
is_offered() {
	grep -qxF "$2" <(offered_versions "$1")
}
