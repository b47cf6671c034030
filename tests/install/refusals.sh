# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# `make` must name what a kernel lacks. Runs in the build root, on altered copies
# of the kernel's configuration.

. tests/guest/lib.sh

series=$(<tools/packaging/kernel-series)
headers=$scratch/headers

# alter FILE SED_SCRIPT
alter() {
	rm -rf "$headers"
	mkdir -p "$headers/rust"
	(cd "$KDIR" && cp --parents .config include/generated/utsrelease.h "$headers")
	touch "$headers/rust/libkernel.rmeta"
	sed -i "$2" "$headers/$1"
}

refuses() {
	expect_failure "$1" make KDIR="$headers"
}

no_headers() {
	refuses "$headers holds no kernel headers"
}

other_series() {
	local release

	for release in 6.12.48+deb13-amd64 "${series}1.2"; do
		alter include/generated/utsrelease.h "s/\".*\"/\"$release\"/"
		refuses "Linux ${release/+/.} is not supported.*Use Linux $series"
	done
}

no_rust() {
	alter .config '/^CONFIG_RUST=/d'
	refuses "built without Rust"
}

no_option() {
	alter .config '/^CONFIG_VIDEOBUF2_DMA_SG=/d'
	refuses "lacks CONFIG_VIDEOBUF2_DMA_SG\."
}

other_rustc() {
	alter .config 's/^\(CONFIG_RUSTC_VERSION_TEXT\)=.*/\1="rustc 1.0.0"/'
	refuses "different Rust compiler.*kernel's: rustc 1\.0\.0.*Yours: +$(rustc --version | cut -d' ' -f1,2)"
}

no_metadata() {
	alter .config ''
	rm "$headers/rust/libkernel.rmeta"
	refuses "lacks the kernel's Rust metadata"
}

nothing_built() {
	mkdir "$scratch/checkout"
	cp Makefile "$scratch/checkout"
	expect_failure "run make first" make -C "$scratch/checkout" install DESTDIR="$scratch/system"
	[[ ! -e $scratch/system ]]
}

# What .ci/run ends with.
totals() {
	local all=$PWD/tests/all

	cd "$scratch"
	cat >Makefile <<-END
		good: ; @echo 2 passed, 0 failed
		bad: ; @echo FAIL one; echo ok two; echo 3 passed, 4 failed; false
		broken: ; @echo 1 passed, 0 failed; false
		silent: ; @true
	END
	"$all" good good >totals
	expect_equal "$(<totals)" "4 passed, 0 failed"
	expect_failure $'\nWhat failed:\nFAIL one\n5 passed, 4 failed$' "$all" bad good
	expect_failure $'\n3 passed, 2 failed$' "$all" broken silent good
}

for name in no_headers other_series no_rust no_option other_rustc no_metadata nothing_built totals; do
	check "$name" "$name"
done
finish
