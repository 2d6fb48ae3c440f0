# SPDX-License-Identifier: GPL-3.0-or-later
import os
import re
import subprocess
import tempfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.toolchain


@pytest.fixture(scope="module")
def scratch():
    """Not pytest's own folder, which an ordinary user cannot enter."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        yield Path(folder)


@pytest.fixture
def private_system():
    if os.geteuid() != 0 or subprocess.run(["unshare", "--mount", "true"]).returncode != 0:
        pytest.skip("needs root, and a mount namespace in which to install")


def check(way, scratch):
    """What the script printed, and the folder that the module was imported from."""
    script = Path(__file__).with_name("check_install.sh")
    done = subprocess.run(
        [script, way, scratch],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=1800,
    )
    assert done.returncode == 0, done.stdout
    assert "gr_coprime: wrote demo.png" in done.stdout
    assert not re.search(r":(warning|error) ?:|Warning|Matplotlib", done.stdout), done.stdout
    if way not in ("wheel", "git"):
        assert "peak at -0.125 cycles per sample" in done.stdout
    return done.stdout, Path(re.search(r"imported (.*)", done.stdout)[1]).parent


def test_a_private_prefix(scratch):
    said, package = check("prefix", scratch)
    assert package.is_relative_to(scratch / "my prefix")
    assert said.count("export PYTHONPATH=") == said.count("export GRC_BLOCKS_PATH=") == 2


def test_usr_local(scratch, private_system):
    said, package = check("local", scratch)
    assert package.is_relative_to("/usr/local/lib")
    assert "export" not in said


def test_the_debian_package(scratch, private_system):
    said, package = check("deb", scratch)
    assert package == Path("/usr/lib/python3/dist-packages/gnuradio/coprime")
    assert "export" not in said
    depends = re.search(r"Depends: (.*)", said)[1]
    for name in ("libgnuradio-runtime", "libhwy", "libfftw3", "python3-scipy", "python3-soundfile"):
        assert name in depends


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_pip(scratch, way):
    said, package = check(way, scratch)
    assert package.is_relative_to(scratch / f"{way} env")
    assert said.count("export PYTHONPATH=") == said.count("export GRC_BLOCKS_PATH=") == 1
