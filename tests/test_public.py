"""The names that users may rely on. Add to this list freely, and never take from it."""

from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PUBLIC = {
    "cabot": """FLIF AllToAll Compensatory Correlational DistanceBiased Explicit FeatureMap Group
        Modulated Network OneToOne Pooled Rule STDP Synapse
        Probe Projection Random SaveError ShortTerm Simulator State Subnet Watch
        Trace compile_kernels load save to_brian2""",
    "cabot.body": "Body Declaration Flag Level OneOf Senses Sheet Truth",
    "cabot.circuits": """FIRE VETO WIDTH Assemblies Assembly Circuit Counter Memory Rules Slot
        Speech StateMachine Winners delay first_of inputs join outputs port_lags timer""",
    "cabot.cluster": "Cluster ClusterError PartLost Runtime load_placement",
    "configs": "InputError InputWarning Settings Strict",
    "launch.gym": "GymAgent",
    "launch.recording": "Recording Spikes",
    "launch.session": "Outcome Session",
    "subsystems.agent": "build_agent",
    "subsystems.bench": "Bench",
    "subsystems.cognitive_map": "LearntRoom Link read_map",
    "subsystems.intervals": "ActivityIntervals",
    "subsystems.panels": "WHOLE_LINE Picture Rate Row shows",
    "subsystems.spells": "Spells",
    "world.gym": "ACTIONS COMMANDS TASKS CABot3Env",
    "world.layout": "Layout default_layout load_layout",
    "world.standard": "standard_layout varied_layout",
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_module_offers_just_its_promised_names(name):
    module = import_module(name)
    assert sorted(module.__all__) == sorted(PUBLIC[name].split())
    assert [each for each in module.__all__ if not hasattr(module, each)] == []
    assert f"\n## `{name}`\n" in (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_class_and_function_has_a_docstring(name):
    offered = {each: getattr(import_module(name), each) for each in PUBLIC[name].split()}
    assert [each for each, it in offered.items() if callable(it) and not it.__doc__] == []


def test_no_other_module_looks_public():
    packages = [path.parent for path in ROOT.glob("*/__init__.py")]
    declaring = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for package in packages
        for path in package.rglob("*.py")
        if "\n__all__ = " in path.read_text(encoding="utf-8")
    }
    assert declaring == set(PUBLIC)
