import os
from functools import partial

import pytest

from cabot.backend.wiring import wire
from cabot_common.files import InputWarning, Settings
from launch.commands.cabot3 import cached_agent as module
from launch.commands.cabot3.cached_agent import cached_agent
from launch.runtime.design import fingerprints
from subsystems.agent import build_agent


@pytest.fixture
def built(tmp_path, monkeypatch):
    """The agents that had to be described. They are small, and their code is one file."""
    nets, source = [], tmp_path / "code.py"

    def build(seed, settings):
        nets.append(build_agent(seed, settings, parts=["control", "reinforcement"]))
        return nets[-1]

    source.touch()
    os.utime(source, (0, 0))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(module, "build_agent", build)
    monkeypatch.setattr(module, "_sources", lambda: [source])
    return nets


def synapses(net, part):
    for each in wire(net, part):
        edges = (each.pools.source_edges, each.pools.target_edges) if each.pools else ()
        arrays = each.matrix.indptr, each.matrix.indices, each.matrix.data, *edges
        yield each.name, each.rule, each.delay, [array.tobytes() for array in arrays]


def test_the_cached_agent_is_the_one_that_would_be_described(built, monkeypatch):
    build = partial(build_agent, parts=["vision", "control", "reinforcement"])
    monkeypatch.setattr(module, "build_agent", build)
    cached_agent(0, Settings())
    monkeypatch.setattr(module, "build_agent", None)
    cached, described = cached_agent(0, Settings()), build()
    assert fingerprints(cached) == fingerprints(described)
    for part in ("control", "reinforcement"):
        assert list(synapses(cached, part)) == list(synapses(described, part))
    for name, subnet in described.subnets.items():
        assert cached.subnets[name].neuron == subnet.neuron
    for name, group in described.labels.items():
        assert cached.labels[name].indices.tobytes() == group.indices.tobytes()


def test_a_new_seed_setting_or_source_is_described_anew(built, tmp_path):
    larger = Settings(assignments=["agent.assembly_size=40"])
    for _ in range(2):
        for seed, settings in ((0, Settings()), (2**70, Settings()), (0, larger)):
            assert cached_agent(seed, settings).seed == seed
    assert len(built) == 3
    (tmp_path / "code.py").write_text("edited just now")
    for _ in range(2):
        cached_agent(0, Settings())
    assert len(built) == 5


def test_the_key_covers_the_code_and_the_shipped_settings():
    names = {path.name for path in module._sources()}
    assert names > {"populations.py", "maes.py", "settings.py", "core.toml", "core.plan"}


def test_a_users_own_subsystem_is_described_every_time(built):
    settings = Settings(assignments=["agent.subsystems.vision=mine:build"])
    for _ in range(2):
        cached_agent(0, settings)
    assert len(built) == 2


def test_a_warning_is_given_every_time(built, monkeypatch):
    monkeypatch.setattr("subsystems.agent.find_mistakes", lambda *_: ["a slip"])
    for _ in range(2):
        with pytest.warns(InputWarning, match="a slip"):
            cached_agent(0, Settings())
