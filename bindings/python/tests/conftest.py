import os
import subprocess
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[3]


@pytest.fixture
def scenes():
    return PROJECT / "scenes"


@pytest.fixture
def command():
    """Runs the `halfway` command, and gives its standard output."""
    binary = os.environ.get("HALFWAY", PROJECT / "target/debug/halfway")
    return lambda *arguments: subprocess.check_output([binary, *map(str, arguments)])
