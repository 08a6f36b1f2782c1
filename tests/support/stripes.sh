# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Judges the recording "rec" of tests/workloads/stripes, whose output is in "out".

PROGRAMS=$(dirname "$WHET")/tests
export STRIPES=$PROGRAMS/workloads/stripes

# Prints "KIND HOT COLD TILT" for each range: the mean counts of its hot and its
# cold pages, and those of the cold ones in its upper half over the lower.
# Windows in which the program may still have been starting are left out.
stripe_heat() {
	"$PROGRAMS/tools/page_counts" rec | awk '
	BEGIN { ranges = 0 }
	FILENAME == "out" {
		if (/^[a-z-]+ [0-9]+ [0-9]+ [0-9]+$/) {
			kind[ranges] = $1; start[ranges] = $2; end[ranges++] = $3
			all += ($3 - $2) / 65536
		}
		next
	}
	$1 == "window" { is_steady = is_steady || found == all; found = 0; next }
	{
		for (i = 0; i < ranges; i++) {
			if ($1 < start[i] || $1 >= end[i])
				continue
			found++
			part = $1 / 65536 % 16 == 0 ? "hot" : \
			       $1 < (start[i] + end[i]) / 2 ? "low" : "high"
			sum[i, part] += is_steady * $2
			pages[i, part] += is_steady
		}
	}
	END {
		for (i = 0; i < ranges; i++)
			if (sum[i, "low"])
				print kind[i], sum[i, "hot"] / pages[i, "hot"],
				      (sum[i, "low"] + sum[i, "high"]) / (2 * pages[i, "low"]),
				      sum[i, "high"] / sum[i, "low"]
	}' out -
}

# stripes_are COUNT CONDITION: so many ranges were seen, and it holds of each.
stripes_are() {
	has out '^check: ok$'
	stripe_heat >heat
	[ "$(awk "{ hot = \$2; cold = \$3; tilt = \$4 } $2" heat | wc -l)" -eq "$1" ] ||
		fail "not $1 ranges with $2: $(cat heat out err)"
}
