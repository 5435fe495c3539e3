"""Run a campaign again and again, killed one step later each time: CAMPAIGN START OUT

A step is a file's being opened for writing, put in place or removed. Each attempt starts from a
copy of the output folder START, in OUT/1, OUT/2, ... The last is the first to get through.
"""

import itertools
import os
import shutil
import signal
import sys
from pathlib import Path

import tanklab
from tanklab.startup import load_quickly


def die_at(step, output):
    steps = itertools.count(1)

    def hook(event, args):
        writes = event == "open" and args[2] & (os.O_WRONLY | os.O_RDWR)
        moves = event in ("os.rename", "os.remove") and Path(args[0]).exists()
        if (writes or moves) and str(args[0]).startswith(output) and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(hook)


if __name__ == "__main__":
    campaign, start, out = map(Path, sys.argv[1:])
    load_quickly()
    tanklab.run(campaign, out.with_name("undisturbed"), report=False, jobs=1)
    for step in itertools.count(1):
        output = shutil.copytree(start, out / str(step))
        if not os.fork():
            die_at(step, str(output))
            tanklab.run(campaign, output, report=False, jobs=1)
            os._exit(0)
        if (status := os.waitstatus_to_exitcode(os.wait()[1])) != -signal.SIGKILL:
            sys.exit(status)
