import pytest

from launch.cli import main


def test_a_replay_agrees_until_the_log_is_changed(cabot3, tmp_path, capsys):
    lines = ["@place 1 -1 0", "spin", "+30 what", "+30 @mirror on", "left"]
    _, log = cabot3("--seed", 5, "--max-cycles", 150, *(f"--say={line}" for line in lines))
    path = tmp_path / "log.jsonl"
    text, digest = path.read_text(), log[-1]["digest"]

    def replay(text):
        path.write_text(text)
        return main(["replay", str(path)]), "".join(capsys.readouterr())

    status, said = replay(text)
    assert (status, digest in said) == (0, True)
    status, said = replay(text.replace('"seed": 5', '"seed": 6'))
    assert (status, f"the digest was {digest}" in said) == (1, True)
    status, said = replay(text.replace('"on": true', '"on": false'))
    assert (status, "but the replay" in said) == (1, True)
    status, said = replay("".join(text.splitlines(keepends=True)[:-1]))
    assert (status, "no digest" in said) == (0, True)
    for end in -2, len(text) // 10 * 9, text.index("\n") + 2:
        status, said = replay(text[:end])
        assert (status, "is cut short" in said, "no digest" in said) == (0, True, True)
    for damaged in (
        text[:-2] + "\n",
        text[:20],
        "",
        "left",
        text.replace('"text"', '"txet"'),
        text.replace(': 1, "v', ': 3, "v'),
    ):
        assert replay(damaged)[0] == 2


@pytest.mark.parametrize(("command", "other"), [("replay", "playback"), ("playback", "replay")])
def test_the_help_says_when_to_use_the_other_command(capsys, command, other):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"use {other}." in " ".join(capsys.readouterr().out.split())
