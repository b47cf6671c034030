# SPDX-License-Identifier: GPL-2.0
#
# Judges the log of one part of tests/run. Each test's KTAP lies between
# "@begin NAME" and "@end STATUS SECONDS"; "@exit STATUS SECONDS" closes the log.
# Prints a line for each test, with the output of those that failed, and appends
# "PASSED FAILED" to the file `totals`.
#
# Variables: part, expected (the names of the tests), totals.

function report(test, passed, failed, seconds, reason) {
	printf "%-4s %-40s %4d passed %3d failed %4d s%s\n", failed ? "FAIL" : "ok",
	       part (test == "" ? "" : ":" test), passed, failed, seconds, reason ? "  (" reason ")" : ""
	all_passed += passed
	all_failed += failed
}

function close_test(status, seconds,    reason) {
	if (status == "")
		reason = "did not end"
	else if (status == 124)
		reason = "timed out"
	else if (good + bad == 0)
		reason = "no results, status " status
	else if (plan != good + bad)
		reason = "results do not match the plan"
	else if (status != 0 && !bad)
		reason = "status " status

	if (reason || bad)
		printf "%s", output
	report(name, good, bad + (reason != ""), seconds, reason)
	ran[name] = 1
	name = ""
}

$1 == "@begin" {
	name = $2
	good = bad = 0
	plan = output = ""
	next
}

$1 == "@end" {
	close_test($2, $3)
	next
}

$1 == "@exit" {
	exit_status = $2
	exit_seconds = $3
	next
}

name == "" {
	stray = stray "    " $0 "\n"
	next
}

{ output = output "    " $0 "\n" }
/^1\.\.[0-9]+/ { plan = substr($1, 4) + 0 }
/^not ok / { bad++ }
/^ok / { if (toupper($0) ~ /# *(SKIP|TODO|XFAIL)/) bad++; else good++ }

END {
	if (name != "")
		close_test("", 0)
	count = split(expected, names, " ")
	for (i = 1; i <= count; i++)
		if (!(names[i] in ran))
			report(names[i], 0, 1, 0, "did not run")

	if (exit_status != "0") {
		printf "%s", stray
		report("", 0, 1, exit_seconds, "status " exit_status)
	} else {
		printf "     %s took %d s\n", part, exit_seconds
	}
	print all_passed + 0, all_failed + 0 >>totals
}
