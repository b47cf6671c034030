# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Starts unmodified display servers in a guest, and works their keyboard and
# pointer. Tests, the demo and the benchmark share it.

export XDG_RUNTIME_DIR=/run/desktop LIBSEAT_BACKEND=seatd XCURSOR_THEME=DMZ-White
weston_shell=$'background-color=0xff204060\npanel-position=none'
server='' seatd=''

# What udev would do on a real machine.
open_to_video_group() {
	local node

	for node in /dev/video* /dev/fb* /dev/dri/card*; do
		[[ -e $node ]] || continue
		chgrp video "$node"
		chmod 660 "$node"
	done
}

# libinput takes only devices that udev has classified.
classify_input_devices() {
	local device kind

	modprobe -qa evdev virtio_input
	mkdir -p /run/udev/data
	for device in /sys/class/input/event*; do
		case $(<"$device/device/name") in
		*keyboard*) kind=KEYBOARD ;;
		*Tablet*) kind=MOUSE ;;
		*) continue ;;
		esac
		printf 'I:1\nE:ID_INPUT=1\nE:ID_INPUT_%s=1\n' $kind >"/run/udev/data/c$(<"$device/dev")"
	done
}

# await_server FILE: until the server has made it.
await_server() {
	until [[ -S $1 || -s $1 ]]; do
		kill -0 "$server" || { cat "$XDG_RUNTIME_DIR/log" >&2 && exit 1; }
		sleep 0.2
	done
}

# start_compositor COMMAND...
start_compositor() {
	classify_input_devices
	# Bound to a console, it can leave that in a mode from which nobody can switch.
	SEATD_VTBOUND=0 seatd &>/dev/null &
	seatd=$!
	until [[ -S /run/seatd.sock ]]; do sleep 0.2; done
	"$@" &>"$XDG_RUNTIME_DIR/log" &
	server=$!
	export WAYLAND_DISPLAY=wayland-1
	await_server "$XDG_RUNTIME_DIR/$WAYLAND_DISPLAY"
	chmod 777 "$XDG_RUNTIME_DIR/$WAYLAND_DISPLAY"
}

# start_weston [OPTION...]
# shellcheck disable=SC2120 # Not every caller has options.
start_weston() {
	mkdir -p $XDG_RUNTIME_DIR
	cat >"$XDG_RUNTIME_DIR/weston.ini" <<-EOF
		[core]
		require-input=false
		idle-time=0
		[keyboard]
		repeat-rate=0
		[input-method]
		path=
		[shell]
		startup-animation=none
		close-animation=none
		$weston_shell
	EOF
	start_compositor weston --config="$XDG_RUNTIME_DIR/weston.ini" --renderer=pixman "$@"
}

start_sway() {
	mkdir -p $XDG_RUNTIME_DIR
	cat >"$XDG_RUNTIME_DIR/sway.conf" <<-EOF
		xwayland disable
		output * background #204060 solid_color
		input * repeat_rate 0
		seat * hide_cursor 100
		default_border none
		default_floating_border none
	EOF
	export SWAYSOCK=$XDG_RUNTIME_DIR/sway.sock
	WLR_RENDERER=pixman start_compositor sway --config "$XDG_RUNTIME_DIR/sway.conf"
}

# start_xorg [OPTION...]
# shellcheck disable=SC2120 # Not every caller has options.
start_xorg() {
	mkdir -p $XDG_RUNTIME_DIR
	cat >"$XDG_RUNTIME_DIR/xorg.conf" <<-EOF
		Section "Device"
			Identifier "screen"
			Option "AccelMethod" "none"
		EndSection
		Section "ServerFlags"
			Option "AutoAddDevices" "off"
		EndSection
	EOF
	# Font sets for UTF-8 are slow to load.
	export DISPLAY=:0 LANG=C
	/usr/lib/xorg/Xorg -config "$XDG_RUNTIME_DIR/xorg.conf" -logfile "$XDG_RUNTIME_DIR/xorg.log" \
		-extension GLX -nocursor -noreset -ac -s 0 -displayfd 3 "$@" "$DISPLAY" vt3 \
		3>"$XDG_RUNTIME_DIR/ready" &>"$XDG_RUNTIME_DIR/log" &
	server=$!
	await_server "$XDG_RUNTIME_DIR/ready"
	xsetroot -solid '#204060'
}

stop_server() {
	local process

	for process in $server $seatd; do
		kill "$process" 2>/dev/null || true
		wait "$process" || true
	done
	server='' seatd=''
	unset DISPLAY WAYLAND_DISPLAY
	rm -rf $XDG_RUNTIME_DIR
}

# send_input EVENT...: each is `key NAME down|up`, `button down|up` or `to X Y`.
#
# They come from QEMU's keyboard and tablet.
send_input() {
	local event kind first second down width height json=''

	IFS=, read -r width height </sys/class/graphics/fb0/virtual_size
	for event; do
		read -r kind first second <<<"$event"
		[[ $event == *down ]] && down=true || down=false
		case $kind in
		key) json+=',{"type":"key","data":{"down":'$down',"key":{"type":"qcode","data":"'$first'"}}}' ;;
		button) json+=',{"type":"btn","data":{"down":'$down',"button":"left"}}' ;;
		to)
			json+=',{"type":"abs","data":{"axis":"x","value":'$(((first * 32768 + 16384) / width))'}}'
			json+=',{"type":"abs","data":{"axis":"y","value":'$(((second * 32768 + 16384) / height))'}}'
			;;
		esac
	done
	qemu-monitor input-send-event "{\"events\": [${json#,}]}" >/dev/null
}

# press_key KEY: a letter of either case, or a key's name in QEMU.
press_key() {
	local events=("key ${1,} down" "key ${1,} up")

	[[ $1 == "${1,}" ]] || events=('key shift down' "${events[@]}" 'key shift up')
	send_input "${events[@]}"
}

# Puts the pointer out of the way, in the last corner of the screen.
park() {
	local width height

	IFS=, read -r width height </sys/class/graphics/fb0/virtual_size
	send_input "to $((width - 1)) $((height - 1))"
}

# drag X Y TO-X TO-Y: leaves the client some frames to ask for the drag, and to answer it.
drag() {
	send_input "to $1 $2"
	send_input 'button down'
	cardctl wait 10
	send_input "to $3 $4"
	cardctl wait 10
	send_input 'button up'
	park
}
