import json
import os
from dataclasses import dataclass
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings
from matplotlib import pyplot
from threadpoolctl import threadpool_limits

from qspec.cli import main

matplotlib.use("Agg")
threadpool_limits(1)  # the tests already run one process per core
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def data():
    """The folder of real instrument files, which is not part of the project."""
    folder = Path(os.environ.get("QSPEC_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        reason = f"no real instrument files at {folder}; set QSPEC_DATA to their folder"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return folder


@pytest.fixture(autouse=True)
def no_figure_outlives_its_test():
    yield
    pyplot.close("all")


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a qspec command line in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run
