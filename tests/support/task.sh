# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# For the tests of tasks that users write.

query() {
	sqlite3 -cmd '.timeout 10000' "$1/run.db" "$2"
}

# new_task KIND: the folder t, with short runs.
new_task() {
	"$WHET" task new t --kind "$1" >/dev/null
	sed -i -E 's/^(#define (STEPS|JOBS)) .*/\1 4000/' t/evaluator.c
}

# answer FILE EXPRESSION: a policy for the task of kind value.
answer() {
	printf '#include <whet/t.h>\ndouble decide(const struct t_ctx *c)\n{\nreturn %s;\n}\n' \
		"$2" >"$1"
}

# sabotage STATEMENT: the C evaluator does this whenever a policy answers 777.
sabotage() {
	local line='\t\tif (ready == 777) { '$1' }'

	sed -i -e "s|^\t\tidle +=|$line\n&|" \
		-e 's|^#include <math.h>|&\n#include <stdio.h>\n#include <unistd.h>|' t/evaluator.c
}

# command_task SHELL: the task of kind value, with an evaluator that is a script
# around a program of its own. It runs SHELL where a policy answers 777.
command_task() {
	new_task value
	sed -i 's|^source = .*|command = sh evaluate.sh|' t/task.ini
	${CC:-cc} -o t/ask -xc - <<-'END'
		#include <dlfcn.h>
		#include <stdio.h>
		#include <stdlib.h>
		int main(void)
		{
			double (*decide)(double *) =
				dlsym(dlopen(getenv("WHET_POLICY"), RTLD_NOW), "decide");
			double demand = 100 + atol(getenv("WHET_SEED")) % 1000 / 1000.0;
			double ready = decide((double[]){ demand, demand });

			ready = ready > 1000 ? 1000 : ready > 0 ? ready : 0;
			printf("%.9g %.9g %.9g\n", ready, ready > 1.5 * demand ? ready - 1.5 * demand : 0,
			       ready < 1.5 * demand ? 1.5 * demand - ready : 0);
		}
	END
	cat >t/evaluate.sh <<-END
		set -- \$(./ask)
		if [ "\$1" = 777 ]; then $1
		fi
		echo 'a log comes first'
		echo "{\"idle\": \$2, \"missing\": \$3}"
	END
}
