import pytest

from cabot_common.files.changes import sections
from launch.cli import main


@pytest.mark.parametrize("section", sections())
def test_no_key_is_ignored_even_by_a_command_that_does_not_read_it(section, capsys):
    assert main(["world", "--set", f"{section}.xyzzy=3"]) == 2
    assert f"{section}.xyzzy" in capsys.readouterr().err


@pytest.mark.parametrize("section", sections())
def test_each_shipped_section_is_sound(section, tmp_path):
    (tmp_path / "mine.toml").write_text(f"[{section}]")
    assert main(["world", "--config", str(tmp_path / "mine.toml")]) == 0
