# SPDX-License-Identifier: GPL-2.0
#
# Fails if a file of src/ names a module that is above its own, and prints where.
# rustfmt puts each item of `use crate::{...}` at the start of a line.

BEGIN {
	count = split("kapi parameters pixel memory bt8xx source display v4l2 debugfs card driver kunit", names)
	for (i = 1; i <= count; i++)
		height[names[i]] = i
}

function check(name) {
	if (height[own] && height[name] > height[own]) {
		print FILENAME ":" FNR ": " own " imports " name
		failed = 1
	}
}

FNR == 1 {
	split(FILENAME, path, /[\/.]/)
	own = path[2]
	if (!height[own] && own != "bt8xx_overlay") {
		print FILENAME ": " own " has no place in the order"
		failed = 1
	}
}

/^ *\/\// { next }
/^use crate::\{$/ { in_list = 1 }
/^\};/ { in_list = 0 }
in_list && match($0, /^    [a-z0-9_]+/) { check(substr($0, 5, RLENGTH - 4)) }
match($0, /crate::[a-z0-9_]+/) { check(substr($0, RSTART + 7, RLENGTH - 7)) }

END { exit failed }
