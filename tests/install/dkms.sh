# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Whatever happens to the build, DKMS must end well and the user must hear of a
# missing module. Runs in the build root, with the real DKMS, dpkg-query and apt,
# on a made-up system and archive. Their kernel's Makefile compiles nothing: it
# hands out a module that names the source which it came with.

. tests/guest/lib.sh

series=$(<tools/packaging/kernel-series)
release=$series.4+deb13-amd64
version=$series.4-1
rustc_number=$(rustc --version | cut -d' ' -f2)

new_system() {
	export DPKG_ROOT
	DPKG_ROOT=$(mktemp -d -p "$scratch")
	export APT_CONFIG=$DPKG_ROOT/apt.conf
	archive=$DPKG_ROOT/archive
	package=$DPKG_ROOT/usr/src/bt8xx-overlay-1
	mkdir -p "$DPKG_ROOT"/{etc/apt/{apt.conf.d,preferences.d},var/lib/{apt/lists,dkms,dpkg}} \
		"$DPKG_ROOT/var/cache/apt" "$archive" "$package"
	printf 'Dir "%s";\nAPT::Sandbox::User "root";\n' "$DPKG_ROOT" >"$APT_CONFIG"
	echo "deb [trusted=yes] copy:$archive ./" >"$DPKG_ROOT/etc/apt/sources.list"
	: >"$archive/Packages"

	# shellcheck disable=SC2046
	installed "$rustc_number+dfsg1-1" $(<tools/packaging/metadata-packages)
	cp -r --parents Kconfig tools/packaging "$package"
	sed 's/#MODULE_VERSION#/1/' tools/packaging/debian/*.dkms >"$package/dkms.conf"
	run_dkms add bt8xx-overlay/1
}

# describe PACKAGE VERSION
describe() {
	printf 'Package: %s\nVersion: %s\nArchitecture: all\nMaintainer: nobody\nDescription: none\n' "$@"
}

# installed VERSION PACKAGE...
installed() {
	local name

	for name in "${@:2}"; do
		describe "$name" "$1"
		printf 'Status: install ok installed\n\n'
	done >>"$DPKG_ROOT/var/lib/dpkg/status"
}

# listed VERSION PACKAGE...: apt knows them, but they cannot be fetched.
listed() {
	local name

	for name in "${@:2}"; do
		describe "$name" "$1"
		printf 'Filename: ./missing.deb\nSize: 1\nSHA256: %064d\n\n' 0
	done >>"$archive/Packages"
	apt-get -qq update
}

# make_source VERSION ROOT [RECIPE]
make_source() {
	local tree numbers

	tree=$(mktemp -d -p "$scratch")/linux-source-$series
	IFS=.- read -ra numbers <<<"$1"
	mkdir -p "$tree"/{arch/x86,drivers/{android,base},include,rust,scripts} "$2/usr/src"
	gcc -c -x c -o "$tree/rust/module" - \
		<<<"const char info[] __attribute__((section(\".modinfo\"))) = \"source=$1\";"
	cat >"$tree/Makefile" <<-END
		VERSION = ${numbers[0]}
		PATCHLEVEL = ${numbers[1]}
		SUBLEVEL = ${numbers[2]}
		Q = @: instead-of-
		rustavailable:
		modules: ; ${3:-cp ../source/rust/module \$(MO)/bt8xx_overlay.ko}
	END
	tar -cJf "$2/usr/src/${tree##*/}.tar.xz" -C "${tree%/*}" "${tree##*/}"
}

install_source() {
	make_source "$1" "$DPKG_ROOT" "${@:2}"
	installed "$1" "linux-source-$series"
}

offer_source() {
	local tree deb=$archive/$1.deb

	tree=$(mktemp -d -p "$scratch")
	make_source "$1" "$tree"
	mkdir -m 755 "$tree/DEBIAN"
	describe "linux-source-$series" "$1" >"$tree/DEBIAN/control"
	dpkg-deb --root-owner-group --build "$tree" "$deb"
	{
		cat "$tree/DEBIAN/control"
		printf 'Filename: ./%s\nSize: %d\nSHA256: %.64s\n\n' "${deb##*/}" "$(stat -c %s "$deb")" \
			"$(sha256sum "$deb")"
	} >>"$archive/Packages"
	apt-get -qq update
}

# install_kernel [RELEASE [VERSION]]
install_kernel() {
	local release=${1:-$release} version=${2:-$version}

	headers=$DPKG_ROOT/lib/modules/$release/build
	mkdir -p "$headers"/{include/generated,../kernel}
	cp "$KDIR/.config" "$headers"
	touch "$headers"/{.kernelvariables,Module.symvers}
	echo "#define UTS_RELEASE \"$release\"" >"$headers/include/generated/utsrelease.h"
	echo "#define UTS_VERSION \"Debian $version\"" >"$headers/include/generated/utsversion.h"
	sed -i "/^Package: linux-headers-$release$/,/^$/d" "$DPKG_ROOT/var/lib/dpkg/status"
	installed "$version" "linux-headers-$release"
}

run_dkms() {
	fakeroot dkms "$@" --no-depmod --dkmstree "$DPKG_ROOT/var/lib/dkms" \
		--sourcetree "$DPKG_ROOT/usr/src" --installtree "$DPKG_ROOT/lib/modules"
}

report() {
	said=$("$package/tools/packaging/report-missing" "$@" 2>&1)
	echo "$said"
}

# configure [RELEASE]: what the hooks of a kernel's package do. Neither may fail.
configure() {
	run_dkms autoinstall -k "${1:-$release}"
	report "${1:-$release}"
}

# expect_module SOURCE_VERSION
expect_module() {
	expect_equal "$(modinfo -F source "$DPKG_ROOT/lib/modules/$release"/updates/dkms/*.ko*)" "$1"
	expect_equal "$said" ""
}

# expect_no_module REGEX
expect_no_module() {
	expect_equal "$(find "$DPKG_ROOT/lib/modules" -name '*.ko*')" ""
	expect_match "$said" "has NO bt8xx_overlay module, so bttv drives the card.*$1"
}

installed_source_matches() {
	install_kernel
	install_source "$version"
	configure
	expect_module "$version"
}

source_is_ahead() {
	install_kernel
	install_source "$series.8-1"
	offer_source "$series.8-1"
	offer_source "$version"
	configure
	expect_module "$version"
}

# The release's name stays, so the metadata of the first revision must not serve.
other_revision() {
	installed_source_matches
	run_dkms kernel_preinst -k "$release"
	install_kernel "$release" "$series.4-2"
	offer_source "$series.4-2"
	configure
	expect_module "$series.4-2"
}

rebuild_needs_no_source() {
	installed_source_matches
	run_dkms unbuild bt8xx-overlay/1 -k "$release"
	rm "$DPKG_ROOT"/usr/src/*.tar.xz
	configure
	expect_module "$version"
}

metadata_goes_with_its_kernel() {
	installed_source_matches
	rm -r "$headers"
	install_kernel "$series.8+deb13-amd64" "$series.8-1"
	offer_source "$series.8-1"
	configure "$series.8+deb13-amd64"
	expect_equal "$(ls "$DPKG_ROOT/var/cache/bt8xx-overlay")" "$series.8+deb13-amd64"
}

source_has_left_the_archive() {
	install_kernel
	listed "$series.8-1" linux-{image,headers}-"$series.8+deb13-amd64" "linux-source-$series"
	configure
	expect_no_module "apt-get update.*apt-get install .* linux-image-$series.8.deb13-amd64 linux-headers"
}

download_fails_and_is_cured() {
	install_kernel
	listed "$version" "linux-source-$series"
	configure
	expect_no_module "apt-get install linux-source-$series=$version.*dkms autoinstall -k ${release/+/.}"
	install_source "$version"
	configure
	expect_module "$version"
}

other_rustc() {
	install_kernel
	install_source "$version"
	sed -i 's/^\(CONFIG_RUSTC_VERSION_TEXT\)=.*/\1="rustc 1.0.0 (a hash)"/' "$headers/.config"
	listed 1.0.0+dfsg1-3 rustc
	listed 1.0.01+dfsg1-1 rustc
	configure
	expect_no_module "different Rust compiler.*apt-get install .*rust-src=1.0.0.dfsg1-3 rustc=1.0.0.dfsg1-3"
}

compiler_fails() {
	install_kernel
	install_source "$version" 'echo no such function; false'
	configure
	expect_no_module "The build failed. Mend what ([^ ]*) shows"
	grep -x 'no such function' "${BASH_REMATCH[1]}"
}

no_rust() {
	install_kernel
	sed -i '/^CONFIG_RUST=/d' "$headers/.config"
	configure
	expect_no_module "built without Rust"
}

no_headers() {
	install_kernel
	rm -r "$headers"
	report
	expect_no_module "apt-get install .*linux-headers-${release/+/.}"
}

only_an_older_series() {
	install_kernel 6.12.48+deb13-amd64 6.12.48-1
	listed "$version" linux-{image,headers}-{"$release",amd64} "linux-source-$series"
	configure 6.12.48+deb13-amd64
	report
	expect_no_module "needs Linux $series.*apt-get install .*linux-image-amd64=$version"
}

older_series_is_no_news() {
	installed_source_matches
	install_kernel 6.12.48+deb13-amd64 6.12.48-1
	report
	expect_module "$version"
}

next_series() {
	installed_source_matches
	install_kernel "${series}1.2+deb13-amd64" "${series}1.2-1"
	configure "${series}1.2+deb13-amd64"
	expect_match "$said" "Linux ${series}1.2.deb13-amd64 has NO.*Boot Linux ${release/+/.}"
}

chooses_a_whole_kernel() {
	local choose=tools/packaging/choose-kernel

	expect_failure "apt knows no Linux $series" $choose

	listed "$version" linux-{image,headers}-"$release" "linux-source-$series"
	listed 99.1-1 linux-{image,headers}-amd64
	listed "$series.10-1" "linux-headers-$series.10+deb13-amd64" "linux-source-$series"
	listed "$series.9-1" linux-{image,headers}-"$series.9+deb13-amd64"
	expect_equal "$($choose)" "linux-image-$release linux-headers-$release"

	listed "$series.10-1" "linux-image-$series.10+deb13-amd64" linux-{image,headers}-amd64
	expect_equal "$($choose)" "linux-image-amd64=$series.10-1 linux-headers-amd64=$series.10-1"
	expect_equal "$($choose --release "$series")" "$series.10+deb13-amd64"
}

on_new_system() {
	new_system
	"$1"
}

for name in installed_source_matches source_is_ahead other_revision rebuild_needs_no_source \
	metadata_goes_with_its_kernel source_has_left_the_archive download_fails_and_is_cured \
	other_rustc compiler_fails no_rust no_headers only_an_older_series older_series_is_no_news \
	next_series chooses_a_whole_kernel; do
	check "$name" on_new_system "$name"
done
finish
