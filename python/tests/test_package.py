"""The package as it is installed: its command, its types, and the manual's examples."""

import os
import re
import signal
import subprocess
import sys
from importlib import metadata, resources
from pathlib import Path

import pulsekernel
import pytest


def python(*words):
    return subprocess.run(
        [sys.executable, *words], stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def test_the_command_has_the_packages_version_and_its_own_exit_statuses():
    version = subprocess.check_output(["pulsekernel", "--version"], text=True).split()[1]
    assert version == pulsekernel.__version__ == metadata.version("pulsekernel")
    for words in ["predict", "absent.json", "absent.csv"], ["no-such-command"]:
        assert subprocess.run(["pulsekernel", *words], check=False).returncode == 2


def test_the_demo_starts_its_steps_through_python():
    subprocess.run(["pulsekernel", "demo"], check=True)
    assert list(Path("demo-out").glob("**/*.v"))


def test_the_command_dies_of_ctrl_c_without_a_traceback(ctrl_c):
    os.mkfifo("rows.csv")
    words = ["pulsekernel", "train", "rows.csv", "--out", "model.json"]
    # The pipe opens once the command is reading it.
    with subprocess.Popen(words, stderr=subprocess.PIPE) as process, open("rows.csv", "w"):
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[1], process.returncode) == (b"", -signal.SIGINT)


def test_the_command_does_not_import_scikit_learn():
    assert (
        python("-c", "import sys, pulsekernel.__main__; print('sklearn' in sys.modules)")
        == "False\n"
    )


def test_every_public_name_exists_and_the_stubs_match_the_library():
    assert all(hasattr(pulsekernel, name) for name in pulsekernel.__all__)
    assert (resources.files("pulsekernel") / "py.typed").is_file()
    Path("mypy.ini").write_text("[mypy]\nignore_missing_imports = True\n")
    assert "Success" in python(
        "-m", "mypy.stubtest", "--mypy-config-file=mypy.ini", "pulsekernel._native"
    )


@pytest.mark.parametrize(
    ("name", "printed", "written"),
    [
        ("train_on_the_core", r"accuracy: (1|0\.9)", "rtl/wine_stream.v"),
        ("scikit_learn_to_bitstream", r"(100|99)\.\d% of 150 rows", "build/icebreaker.bin"),
        ("spiking_network_from_nir", r"classes: \[0 1 0\]", "rtl/bars_stream.v"),
    ],
)
def test_the_examples_run(checkout, name, printed, written):
    assert re.search(printed, python(checkout / f"examples/python/{name}.py"))
    assert Path(written).stat().st_size > 1000


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_python_runs(checkout, page):
    blocks = re.findall(r"```python\n(.*?)```", (checkout / page).read_text(), re.DOTALL)
    Path("data").symlink_to(checkout / "data")
    python("-W", "error::UserWarning", "-c", "".join(blocks))
    assert list(Path("rtl").glob("*_stream.v"))
