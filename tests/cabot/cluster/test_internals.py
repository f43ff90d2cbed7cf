"""Each private call of Ray's does what we need of it. `internals.py` makes them, on loopback."""

import json
import re
import subprocess
import sys

import pytest

from benchmarks.tools.namespaces import isolated, obstacle
from tests.cabot.cluster.rig import PROJECT, WayOut, environment_of_a_user


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    if obstacle():
        pytest.skip(obstacle())
    home = tmp_path_factory.mktemp("home")
    command = isolated([sys.executable, "-m", "tests.cabot.cluster.internals"])
    output = subprocess.check_output(
        command, cwd=home, env=environment_of_a_user(home), timeout=300
    )
    *printed, report = output.decode().splitlines()
    return json.loads(report) | {"printed": printed}


def test_no_other_module_uses_them_and_none_uses_mock():
    private = re.compile(r"\bray\.(_|core\.|experimental)|\bunittest\b")
    sources = [path for init in PROJECT.glob("*/__init__.py") for path in init.parent.rglob("*.py")]
    using = [path for path in sources if private.search(path.read_text(encoding="utf-8"))]
    assert using == [PROJECT / "cabot/cluster/ray_node/internals.py"]


@pytest.mark.slow
class TestWithRay:
    def test_a_ray_that_was_imported_earlier_keeps_to_loopback_and_is_then_put_back(self, seen):
        assert seen["own address"] == {"within": "127.0.0.1", "restored": True}

    def test_a_node_has_no_api_server_and_contacts_nothing(self, seen):
        assert seen["processes"] == ["gcs_server", "raylet"]
        assert seen["contacted"] == [WayOut.FAR_END]

    def test_a_head_lists_its_nodes_only_for_the_token_that_is_set_now(self, seen):
        assert seen["hosts"] == {"own": ["127.0.0.1"], "wrong": "refused", "none": "refused"}

    def test_an_actor_imports_what_was_uploaded(self, seen):
        assert seen["imported"] == "shipped"

    def test_the_head_keeps_a_note_until_it_is_removed(self, seen):
        assert seen["notes"] == ["a", ""]

    def test_an_actor_s_death_prints_nothing(self, seen):
        assert seen["printed"] == []
