"""The names, parameters, flags and settings of each release are still offered."""

import re
import tomllib
from functools import reduce
from importlib import import_module
from inspect import signature
from pathlib import Path

import pytest

from configs import InputError, Settings
from launch.recording import Recording
from launch.session import Session
from subsystems.agent import build_agent
from subsystems.bench import Bench
from tests.release.frozen import FOLDER, RELEASES, only


def each_entry_of(file):
    """Runs a test for each key, and its value, in every release's file of that name."""
    entries = [
        pytest.param(release, key, value, id=f"{release}-{key}")
        for release in RELEASES
        for key, value in tomllib.loads((FOLDER / release / "files" / file).read_text()).items()
    ]
    return pytest.mark.parametrize(("release", "key", "value"), entries)


@each_entry_of("names.toml")
def test_a_module_offers_its_names_with_their_parameters(key, value):
    for name, parameters in value.items():
        offered = reduce(getattr, name.split("."), import_module(key))
        if parameters:
            in_order, _, by_keyword = (part.split() for part in parameters.partition("*"))
            now = [each for each in signature(offered).parameters if each != "self"]
            assert now[: len(in_order)] == in_order, name
            assert set(by_keyword) <= set(now), name


@only("1.1.0")
def test_objects_have_their_attributes(install):
    install("toy.py", "toy")
    with Session(settings=Settings(["toy.toml"])) as agent, Bench("control") as bench:
        objects = agent, agent.pose, agent.net, agent.sim, bench, Recording("agent.spikes")
        promised = tomllib.loads(Path("attributes.toml").read_text())
        for instance, names in zip(objects, promised.values(), strict=True):
            assert [name for name in names.split() if not hasattr(instance, name)] == []


@each_entry_of("flags.toml")
def test_a_command_offers_its_flags(key, value, launch):
    offered = re.findall(r"-[\w-]+", launch(key, "--help"))
    assert set(value.split()) - set(offered) == set()


@pytest.mark.slow
def test_a_config_that_restates_every_setting_builds(launch):
    assert "cognitive_map" in launch("describe", "--config", "settings.toml")


@only("1.1.0")
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::configs.InputWarning")
def test_a_config_that_restates_every_plan_builds_or_is_told_what_is_gone():
    """Only the plans and steps that a manual named are promised to stay."""
    complaint = None
    try:
        build_agent(settings=Settings(["plans.toml"]))
    except InputError as error:
        complaint = str(error)
    assert complaint is None or re.match(r"plans\.toml: plans\.\w+\.", complaint), complaint
