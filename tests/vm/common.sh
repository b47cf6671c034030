# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Paths and helpers that the scripts of the test rig share.

top=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
cache=$(realpath -m "${BT8XX_CACHE:-$HOME/.cache/bt8xx_overlay}")
root=$cache/root

series=$(<"$top/tools/packaging/kernel-series")
suite=trixie
# The last long-term kernel whose bttv still has an overlay.
peer_series=6.1
peer_suite=bookworm

say() {
	echo "${0##*/}: $*" >&2
}

die() {
	say "$@"
	exit 2
}

in_build_root() {
	[[ ${BT8XX_IN_ROOT:-} ]]
}

# Ubuntu 24.04, for one, refuses ordinary users the namespaces.
sandbox_needs_sudo() {
	((EUID != 0)) && ! "${empty_sandbox[@]}" 2>/dev/null
}
empty_sandbox=(bwrap --ro-bind / / --unshare-pid --proc /proc true)
sudo_for_sandbox=(sudo -p "[sudo] password for %p, to enter the build root: ")

# sandbox --bind|--ro-bind ROOT [BWRAP_OPTION...] -- COMMAND...
#
# Runs COMMAND as this user in ROOT, with the host's network, resolver and certificates.
sandbox() {
	local bind=$1 dir=$2 name bundle
	local -a args=(--dev /dev --chmod 1777 /dev/shm --proc /proc --ro-bind /sys /sys
		--perms 1777 --tmpfs /run)
	shift 2

	# However COMMAND ends, nothing that it started lives on.
	args+=(--unshare-pid --die-with-parent)

	for name in usr etc var opt boot; do
		args+=("$bind" "$dir/$name" "/$name")
	done
	for name in bin sbin lib lib32 lib64; do
		args+=(--symlink "usr/$name" "/$name")
	done
	for name in /etc/resolv.conf /etc/hosts; do
		args+=(--ro-bind-try "$name" "$name")
	done

	bundle=${SSL_CERT_FILE:-/etc/ssl/certs/ca-certificates.crt}
	args+=(--ro-bind-try "$bundle" /etc/ssl/certs/ca-certificates.crt)

	# The host's toolchain settings must not leak in.
	args+=(--clearenv --setenv PATH /usr/sbin:/usr/bin --setenv LANG C.UTF-8
		--setenv HOME /run --setenv BT8XX_IN_ROOT 1)
	for name in $(compgen -e); do
		case $name in
		*_proxy | *_PROXY | TERM | CI | DISPLAY | XAUTHORITY | BT8XX_* | RUST_BACKTRACE | PROPTEST_*)
			args+=(--setenv "$name" "${!name}")
			;;
		esac
	done

	while [[ $1 != -- ]]; do
		args+=("$1")
		shift
	done
	if sandbox_needs_sudo; then
		# Packages change the sandbox's own /, so it is this user's, as in a user namespace.
		"${launcher[@]}" "${sudo_for_sandbox[@]}" bwrap "${args[@]}" -- \
			sh -c "chown $EUID / && exec \"\$@\"" sh setpriv --inh-caps=-all \
			--reuid="$EUID" --regid="$(id -g)" --groups="$(id -G | tr ' ' ,)" "$@"
	else
		"${launcher[@]}" bwrap "${args[@]}" "$@"
	fi
}
launcher=()
