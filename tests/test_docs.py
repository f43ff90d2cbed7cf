"""The manual: its examples run, its commands exist, and its links lead somewhere."""

import re
import shlex
import tomllib
from itertools import pairwise
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from benchmarks.tools.pages import BLOCK, blocks, follow, working_in
from benchmarks.vision.drawings import Triangle
from launch.cli import main, parse
from launch.commands.cabot3.cached_agent import cached_agent

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
QUICK = {"control", "describe", "parser", "playback", "plot", "vision"}
# Commands with these words are tested elsewhere.
ELSEWHERE = {
    "--address",
    "--world-ticket",
    "mine.toml",
    "examples/innate.toml",
    "examples/lift.toml",
}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture
def reader(tmp_path, monkeypatch):
    """An empty folder, but for a picture. Sessions share the command line's cache of agents."""
    monkeypatch.setattr("launch.session.build_agent", cached_agent)
    with working_in(tmp_path):
        Triangle().draw().save("triangle.png")
        yield
    plt.close("all")


def commands(kind, text):
    """Each `python -m launch` line's words, and in a console block what it prints."""
    lines = text.replace("\\\n", "").split("$ ") if kind == "console" else text.splitlines()
    for typed, _, printed in (line.strip().partition("\n") for line in lines):
        if typed.startswith("python -m launch "):
            yield shlex.split(typed.partition(" > ")[0], comments=True)[3:], printed


def anchors(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    titles = re.findall(r"^#+ (.*)$", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@each_page
@pytest.mark.slow
def test_the_examples_run_in_order(page, reader, capsys):
    names = {"__name__": "__main__"}
    for (before, _), (kind, text) in pairwise([("", ""), *blocks(page)]):
        if kind == "text" and before == "python" and page.parent.name == "tutorials":
            assert capsys.readouterr().out == text
        capsys.readouterr()
        follow(kind, text, names)
        if kind == "toml":
            tomllib.loads(text)
        elif kind in ("sh", "console"):
            for words, printed in commands(kind, text):
                if words == ["--help"]:
                    with pytest.raises(SystemExit, match="0"):
                        parse(words)
                    continue
                parse(words)
                if words[0] == "cabot3" and "--say" in words:
                    words += ["--local", "--headless"]
                elif words[0] not in QUICK:
                    continue
                if not ELSEWHERE & set(words):
                    capsys.readouterr()
                    assert main(words) == (2 if printed.startswith("error:") else 0), words
                    assert printed in "".join(capsys.readouterr())


@each_page
def test_every_link_leads_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("listing", ["index.md", "models.md"])
def test_every_page_is_listed(listing):
    docs = ROOT / "docs"
    listed = (docs / listing).read_text(encoding="utf-8")
    pages = {page.relative_to(docs).as_posix() for page in docs.glob("**/*.md")} - {"index.md"}
    its_own = {page for page in pages if page.startswith("models/") == (listing == "models.md")}
    assert {page for page in its_own if f"({page}" not in listed} == set()
