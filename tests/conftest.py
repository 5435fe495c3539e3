import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(_variable, "1")
os.environ.setdefault("MPLBACKEND", "Agg")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's real recordings, which is not part of the repository."""
    if not SHARED.is_dir():
        pytest.skip("the real recordings are not beside the checkout, in ../shared")
    return SHARED


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def codes(self):
        return {flag["code"] for flag in self.json["flags"]}

    @property
    def error(self):
        """The one line of a refusal."""
        assert (self.status, self.out, self.err.count("\n")) == (2, "", 1), self
        assert "unexpected" not in self.err, self.err
        return self.err


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""
    from tanklab.cli import main

    def call(*words):
        status = main([str(word) for word in words])
        return Outcome(status, *capsys.readouterr())

    return call
