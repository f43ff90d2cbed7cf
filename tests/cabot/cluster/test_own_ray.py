"""A Ray that the user has started. `own_ray.py` sets the scenes."""

import json
import shutil
import subprocess
import sys
import tempfile

import pytest

from benchmarks.tools.namespaces import isolated, obstacle
from tests.cabot.cluster.own_ray import NAME
from tests.cabot.cluster.rig import environment_of_a_user

pytestmark = pytest.mark.slow


def play(scene, home):
    if obstacle():
        pytest.skip(obstacle())
    (home / "ray_bootstrap_config.yaml").write_text("{}")  # or Ray looks for a cloud's metadata
    command = ["unshare", "--mount", sys.executable, "-m", "tests.cabot.cluster.own_ray", scene]
    with tempfile.TemporaryDirectory(dir="/tmp") as short:
        environment = environment_of_a_user(home) | {
            "TMPDIR": short,
            "RAY_USAGE_STATS_ENABLED": "0",
        }
        output = subprocess.check_output(isolated(command), cwd=home, env=environment, timeout=600)
    return json.loads(output.splitlines()[-1])


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    return play("session", tmp_path_factory.mktemp("home"))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("needs openssl, to make a certificate")
    return play("cluster", tmp_path_factory.mktemp("home"))


def test_the_program_s_own_session_is_used_and_left_running(session):
    assert (session["runs"], session["same job"], session["still works"]) == (True, True, "yes")


def test_an_address_must_be_that_session_s(session):
    *its_own, another = session["addresses"]
    assert its_own == ["none"] * 3
    assert "give no address, or call ray.shutdown() first" in another


def test_once_the_program_ends_its_session_no_other_is_started_by_accident(session):
    assert session["after shutdown"] == ["Ray has been shut down: close the Cluster first", False]


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("only private", "no Ray cluster is running on this machine"),
        ("no token", "this machine lacks the token"),
        ("no cpus", "no node of the cluster has a CPU"),
    ],
)
def test_another_program_is_told_why_auto_does_not_serve(session, case, message):
    status, errors = session[case]
    assert status == 2
    assert errors.splitlines()[-1].startswith(f"error: {message}")


def test_auto_finds_a_node_with_a_name_and_tls_and_warns_that_it_has_no_token(cluster):
    assert (cluster["runs"], cluster["hosts"]) == (True, [NAME])
    assert sum("has authentication off" in each for each in cluster["warnings"]) == 1


def test_a_user_who_demands_a_token_is_not_let_into_such_a_cluster(cluster):
    status, errors = cluster["token demanded"]
    assert status == 2
    assert "unset RAY_AUTH_MODE" in errors


def test_on_one_of_its_nodes_a_ray_client_address_finds_the_cluster(cluster):
    assert cluster["by its client's address"] == f"{NAME}:6390"


def test_a_node_of_ours_joins_whatever_the_length_of_its_temporary_folder(cluster):
    assert cluster["joined with a TMPDIR of"] == [17, 32]
