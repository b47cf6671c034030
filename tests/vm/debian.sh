# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
#
# Makes and changes the Debian system in $root. Source common.sh first.

# More options of bwrap for as_root.
root_binds=()

# Prints nothing where apt knows no Debian mirror, as on Ubuntu.
host_mirror() {
	# shellcheck disable=SC2016
	apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' |
		grep -m1 -E '^https?:' || true
}

# Runs a command that changes the root. An ordinary user owns every file in it,
# so dpkg's changes of ownership have to be faked.
as_root() {
	local -a user=() fake=()

	if ((EUID != 0)); then
		user=(--unshare-user --uid 0 --gid 0)
		fake=(env FAKEROOTDONTTRYCHOWN=1 fakeroot)
	fi
	sandbox --bind "$root" "${user[@]}" --tmpfs /tmp "${root_binds[@]}" --chdir /tmp \
		--setenv DEBIAN_FRONTEND noninteractive -- "${fake[@]}" "$@"
}

bootstrap() {
	local mirror=${BT8XX_MIRROR:-$(host_mirror)} proxy='' name

	eval "$(apt-config shell proxy Acquire::http::Proxy)"
	rm -rf "$root"
	mkdir "$root"
	mmdebstrap --variant=apt --include=ca-certificates,fakeroot --format=tar \
		--keyring=/usr/share/keyrings/debian-archive-keyring.gpg \
		${proxy:+"--aptopt=Acquire::http::Proxy \"$proxy\""} \
		--aptopt='APT::Install-Recommends "false"' --aptopt='APT::Sandbox::User "root"' \
		--aptopt='Acquire::Retries "3"' --aptopt='Acquire::Languages "none"' \
		--dpkgopt=force-unsafe-io --dpkgopt='path-exclude=/usr/share/doc/*' \
		--dpkgopt='path-exclude=/usr/share/locale/*' \
		"$suite" - ${mirror:+"$mirror"} |
		tar -x -C "$root" --no-same-owner --exclude='./dev/*'

	mirror=$(awk -v suite="$suite" '$(NF - 1) == suite { print $(NF - 2); exit }' \
		"$root/etc/apt/sources.list")
	for name in "$suite" "$suite-backports" "$peer_suite"; do
		echo "deb $mirror $name main"
	done >"$root/etc/apt/sources.list"
	printf 'Package: *\nPin: release n=%s\nPin-Priority: 1\n' "$peer_suite" \
		>"$root/etc/apt/preferences.d/peer"
	printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
	chmod +x "$root/usr/sbin/policy-rc.d"
	touch "$root/etc/hosts" "$root/etc/resolv.conf"
}
