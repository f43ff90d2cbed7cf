"""Agents' files, packs, and the rule by which they merge."""

import json

import pytest
from hypothesis import given, strategies as st

from cabot_common.files import InputError, Settings
from cabot_common.files.merging import merge

EVERYTHING = Settings().agent
PARTS = [*EVERYTHING.subsystems, *EVERYTHING.packs]
TALKER = """
packs = ["core", "mine.toml"]
[subsystems]
parser = "subsystems.parser:build"
control = "subsystems.control:build"
planning = "subsystems.planning:build"
"""


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(agent=TALKER, pack="", **more):
        (tmp_path / "agent.toml").write_text(agent)
        (tmp_path / "mine.toml").write_text(pack)
        return Settings(agent="agent.toml", **more)

    return read


def test_tables_merge_texts_add_and_other_values_replace():
    ours = [
        ("a", {"words": {"go": {"synonyms": "walk", "tags": [1]}}, "groups": {"Verb": "| Go"}}),
        ("b", {"words": {"go": {"synonyms": "+ run"}, "absent": {"synonyms": "+ lost"}}}),
    ]
    mine = {"Words": {"go": {"synonyms": "amble", "tags": [2]}}, "groups": {"Verb": "| Hop"}}
    assert merge("section", ours, [("mine", mine)]) == {
        "words": {"go": {"synonyms": "amble run", "tags": [2]}},
        "groups": {"Verb": "Go | Hop"},
    }


@given(st.permutations(["base", "+ one", "+ two"]))
def test_an_addition_holds_wherever_its_pack_stands(texts):
    merged = merge("section", [(text, {"words": {"go": {"synonyms": text}}}) for text in texts])
    assert sorted(merged["words"]["go"]["synonyms"].split()) == ["base", "one", "two"]


@given(st.sets(st.sampled_from(PARTS), max_size=3))
def test_just_what_needs_a_missing_part_is_left_out_with_a_note(names):
    agent = Settings(without=sorted(names)).agent
    kept = {*agent.subsystems, *agent.packs}
    needs = {name: pack.needs for name, (_, pack) in EVERYTHING.packs.items()}
    needs |= agent.config.needs
    for part in PARTS:
        lacks = {*needs.get(part, ())} & {*PARTS} - kept
        assert (part not in kept) == (part in names or bool(lacks))
        noted = any(part in note.partition(": ")[2].split(", ") for note in agent.notes)
        assert noted == (part not in kept and part not in names)


def test_an_agent_and_its_packs_are_kept_whole_as_json(read, tmp_path):
    (tmp_path / "mine.plan").write_text("# no plans yet")
    changes = json.loads(json.dumps(read(pack="lexicon.verbs.hop = {}").changes))
    for file in tmp_path.iterdir():
        file.unlink()
    again = Settings.from_changes(changes)
    assert (again.packs, [*again.subsystems]) == (
        ["core", "mine"],
        ["parser", "control", "planning"],
    )
    assert again.users_layers("plans") == [("mine.plan", {"mine": "# no plans yet"})]


def test_a_user_s_pack_can_be_left_out_with_its_plans(read, tmp_path):
    (tmp_path / "mine.plan").write_text("# no plans yet")
    settings = read(pack="lexicon.verbs.hop = {}", without=["mine"])
    assert settings.users_layers("lexicon") == settings.users_layers("plans") == []


@pytest.mark.parametrize(
    ("agent", "pack", "message"),
    [
        ("pack = []", "", "agent.toml: pack: is not a known key; did you mean 'packs'"),
        ("[subsystem]", "", "agent.toml: subsystem: .* did you mean 'subsystems'"),
        ('packs = "core"', "", "agent.toml: packs: must be a list"),
        ('packs = ["cor"]', "", "agent.toml: packs: there is no pack 'cor'; did you mean 'core'"),
        ('packs = ["min.toml"]', "", "agent.toml: packs: min.toml: no such file; .*'mine.toml'"),
        ('packs = ["core", "moving"]', "", "agent.toml: packs: moving needs 'numbers'.*; add it"),
        ("packs = []", "", "agent.toml: packs: parser needs 'core'"),
        ("[subsystems]", "", "agent.toml: subsystems: core needs 'parser'"),
        ("assembly_size = 2", "", "agent.toml: .*assembly_size: must be at least 8"),
        ("format = 3\npacks = []", "", "agent.toml: format: must be 1 or 2"),
        (TALKER, "pack.need = []", "mine.toml: pack.need: .* did you mean 'needs'"),
        (TALKER, 'pack.needs = ["numbrs"]', "mine.toml: pack.needs: .* did you mean 'numbers'"),
        (TALKER, 'pack.needs = ["vision.door"]', "agent.toml: subsystems: mine needs 'vision'"),
        (TALKER, "[gramar]", "mine.toml: gramar: is not a section; did you mean 'grammar'"),
    ],
)
def test_a_mistake_is_told_with_its_file_its_key_and_a_cure(read, agent, pack, message):
    with pytest.raises(InputError, match=message):
        read(agent, pack)


def test_a_misspelt_part_and_an_agent_given_as_a_config_are_told(read):
    with pytest.raises(InputError, match=r"--without visoin: .*did you mean 'vision'"):
        Settings(without=["visoin"])
    read()
    with pytest.raises(InputError, match="with --agent"):
        Settings(["agent.toml"])
