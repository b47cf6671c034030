# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
#
# Makes and changes the Debian system in $root. Source common.sh first.

# More options of bwrap for as_root.
root_binds=()

host_keyring=/usr/share/keyrings/debian-archive-keyring.gpg

# Prints nothing where apt knows no Debian mirror, as on Ubuntu: mmdebstrap then takes its own.
choose_mirror() {
	local uri

	[[ ${BT8XX_MIRROR:-} ]] && echo "$BT8XX_MIRROR" && return
	# shellcheck disable=SC2016
	apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' |
		while read -r uri; do
			# Debian's cloud images keep their mirrors in a list.
			if [[ $uri =~ ^mirror\+file:(.*)/$ ]]; then
				cat "${BASH_REMATCH[1]}"
			else
				echo "$uri"
			fi
		done | grep -m1 -oE '^https?:\S+' || true
}

# Runs a command that changes the root. An ordinary user owns every file in it,
# so being root, and dpkg's changes of ownership, have to be faked.
as_root() {
	local -a fake=()

	((EUID == 0)) || fake=(env FAKEROOTDONTTRYCHOWN=1 fakeroot)
	sandbox --bind "$root" --perms 1777 --tmpfs /tmp "${root_binds[@]}" --chdir /tmp \
		--setenv DEBIAN_FRONTEND noninteractive -- "${fake[@]}" "$@"
}

# debian_tarball SUITE KEYRING [MMDEBSTRAP_OPTION...]
#
# Prints a Debian system. It fails unless the reader takes the padding too, as tar
# does with --ignore-zeros.
debian_tarball() {
	local mirror proxy=''
	local -a command=(unshare --mount mmdebstrap --mode=root)

	if ((EUID != 0)); then
		if mmdebstrap --unshare-helper true &>/dev/null; then
			command=(mmdebstrap --mode=unshare)
		else
			say "this user may not map user ids, so mmdebstrap runs through sudo"
			command=(sudo "--preserve-env=http_proxy,https_proxy,no_proxy" "${command[@]}")
		fi
	fi
	mirror=$(choose_mirror)
	eval "$(apt-config shell proxy Acquire::http::Proxy)"
	"${command[@]}" --format=tar --keyring="$2" ${proxy:+"--aptopt=Acquire::http::Proxy \"$proxy\""} \
		"${@:3}" "$1" - ${mirror:+"$mirror"}
}

# Prints keys that verify $suite, which its own release and the one before have signed.
# Ubuntu 22.04 knows neither, but it can verify an older suite whose keyring does.
archive_keys() {
	cat "$host_keyring"
	grep -qaE "/($suite|bookworm)\)" "$host_keyring" && return
	say "this machine's Debian keyring is too old for $suite; taking that of bullseye"
	debian_tarball bullseye "$host_keyring" --variant=extract --include=debian-archive-keyring |
		tar -xO --ignore-zeros ".$host_keyring"
}

bootstrap() (
	# mmdebstrap reads this under another user id, which may not reach the cache.
	keyring=$(mktemp -p /tmp --suffix=.gpg)
	trap 'rm -f "$keyring"' EXIT
	chmod 644 "$keyring"
	archive_keys >"$keyring"

	rm -rf "$root"
	mkdir "$root"
	debian_tarball "$suite" "$keyring" --variant=apt --include=ca-certificates,fakeroot \
		--aptopt='APT::Install-Recommends "false"' --aptopt='APT::Sandbox::User "root"' \
		--aptopt='Acquire::Retries "3"' --aptopt='Acquire::Languages "none"' \
		--dpkgopt=force-unsafe-io --dpkgopt='path-exclude=/usr/share/doc/*' \
		--dpkgopt='path-exclude=/usr/share/locale/*' |
		tar -x --ignore-zeros -C "$root" --no-same-owner --exclude='./dev/*'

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
)
