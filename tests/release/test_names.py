"""The names, parameters, flags and settings of release 1.0.0 are still offered."""

import re
import tomllib
from functools import reduce
from importlib import import_module
from inspect import signature
from pathlib import Path

import pytest

FILES = Path(__file__).with_name("files")
NAMES, FLAGS = (tomllib.loads((FILES / f"{name}.toml").read_text()) for name in ("names", "flags"))


@pytest.mark.parametrize("module", NAMES)
def test_a_module_offers_its_names_with_their_parameters(module):
    for name, parameters in NAMES[module].items():
        offered = reduce(getattr, name.split("."), import_module(module))
        if parameters:
            in_order, _, by_keyword = (part.split() for part in parameters.partition("*"))
            now = [each for each in signature(offered).parameters if each != "self"]
            assert now[: len(in_order)] == in_order, name
            assert set(by_keyword) <= set(now), name


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_offers_its_flags(command, launch):
    offered = re.findall(r"-[\w-]+", launch(command, "--help"))
    assert set(FLAGS[command].split()) - set(offered) == set()


def test_a_config_that_restates_every_setting_builds(launch):
    assert "cognitive_map" in launch("describe", "--config", "settings.toml")
