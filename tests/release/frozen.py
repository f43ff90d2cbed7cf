"""Where each release's manual and files are kept."""

from pathlib import Path

import pytest

FOLDER = Path(__file__).parent
RELEASES = ["1.0.0", "1.1.0"]


def only(*releases):
    """Marks a test that is about these releases, and no others."""
    return pytest.mark.parametrize("release", releases)
