"""The tests take the package as it is installed, and write in a folder of their own."""

import json
import signal
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def checkout():
    return CHECKOUT


@pytest.fixture(scope="session")
def table():
    def read(name):
        paths = [CHECKOUT / f"data/tables/{name}-{part}.csv" for part in ("train", "test")]
        train, test = map(pd.read_csv, paths)
        X, Z = train.iloc[:, :-1], test.iloc[:, :-1]
        return SimpleNamespace(X=X, y=train.iloc[:, -1], Z=Z, z=test.iloc[:, -1], test=paths[1])

    return read


@pytest.fixture(scope="session")
def command():
    """Runs the installed command, and gives its report."""

    def run(*words):
        done = subprocess.run(["pulsekernel", *words, "--json"], capture_output=True, check=True)
        return json.loads(done.stdout)

    return run


@pytest.fixture
def ctrl_c():
    """A job in the background starts with Ctrl-C ignored, and so would its children."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)
