# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The set-up must find a Debian mirror and its keys on any host. Runs in the build
# root, whose apt reads made-up sources here and fetches nothing.

# shellcheck source=tests/vm/common.sh
. tests/vm/common.sh
# shellcheck source=tests/vm/debian.sh
. tests/vm/debian.sh
# shellcheck source=tests/guest/lib.sh
. tests/guest/lib.sh

unset BT8XX_MIRROR
keys=/usr/share/keyrings/debian-archive

new_host() {
	host=$(mktemp -d -p "$scratch")
	mkdir -p "$host"/{etc/apt/apt.conf.d,var/lib/apt/lists}
	export APT_CONFIG=$host/apt.conf
	echo "Dir \"$host\";" >"$APT_CONFIG"
}

# add_source URI SUITE ORIGIN LABEL: as `apt-get update` leaves it.
add_source() {
	local name=${1#*:}

	name=${name#//} name=${name//_/%5f}
	name=$host/var/lib/apt/lists/${name//\//_}_dists_$2
	echo "deb [trusted=yes] $1 $2 main" >>"$host/etc/apt/sources.list"
	printf 'Origin: %s\nLabel: %s\nSuite: %s\nSHA256:\n %064d 0 main/binary-amd64/Packages\n' \
		"$3" "$4" "$2" 0 >"${name}_Release"
	touch "${name}_main_binary-amd64_Packages"
}

debian_mirror() {
	new_host
	add_source https://vendor.invalid/apt stable Vendor Vendor
	add_source http://security.invalid/debian trixie-security Debian Debian-Security
	add_source file:/media/debian trixie Debian Debian
	add_source http://near.invalid/debian trixie Debian Debian
	add_source http://far.invalid/debian trixie Debian Debian
	expect_equal "$(choose_mirror)" http://near.invalid/debian/
	expect_equal "$(BT8XX_MIRROR=http://mine.invalid/debian choose_mirror)" http://mine.invalid/debian
}

mirror_list() {
	new_host
	printf '# The nearest\nhttps://cloud.invalid/debian\tpriority:1\n' >"$host/mirrors"
	add_source "mirror+file:$host/mirrors" trixie Debian Debian
	expect_equal "$(choose_mirror)" https://cloud.invalid/debian
}

ubuntu_mirror() {
	new_host
	add_source http://archive.invalid/ubuntu noble Ubuntu Ubuntu
	expect_match "$(apt-get indextargets)" "Origin: Ubuntu"
	expect_equal "$(choose_mirror)" ""
}

# Stands in for the mirror, whose bullseye has the key of bookworm.
debian_tarball() {
	expect_equal "$1 $2" "bullseye $host_keyring"
	tar -cPh --transform "s,.*,.$host_keyring," "$keys-bookworm-automatic.gpg"
}

recent_keyring() {
	for host_keyring in "$keys"-{bookworm,trixie}-automatic.gpg; do
		archive_keys | cmp - "$host_keyring"
	done
}

old_keyring() {
	host_keyring=$keys-bullseye-automatic.gpg
	archive_keys | cmp - <(cat "$keys"-{bullseye,bookworm}-automatic.gpg)
}

for name in debian_mirror mirror_list ubuntu_mirror recent_keyring old_keyring; do
	check "$name" "$name"
done
finish
