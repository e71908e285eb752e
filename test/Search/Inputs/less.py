"""less.py FIGURE ARGS...: fails unless -O3 is verified and has a lower figure than -O2."""

import json
import subprocess
import sys

figure, *arguments = sys.argv[1:]


def measure(*flags):
    command = ["pqmc", *arguments, *flags, "--verify", "--emit=stats-json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--verify: equal" in done.stderr, done.stderr
    return json.loads(done.stdout)[figure]


level2, level3 = measure("-O2"), measure("-O3", "--effort=0.2")
assert level3 < level2, f"{figure}: {level3} at -O3 and {level2} at -O2"
