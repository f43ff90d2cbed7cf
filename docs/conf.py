"""Sphinx's settings, for `make docs`. The pages are plain Markdown, with no directives."""

import re
from importlib import import_module
from pathlib import Path

from sphinx.application import Sphinx

from launch import __version__

project = html_title = "CABot3"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

# The source is the whole checkout, so that links to the README and the examples hold.
root_doc = "docs/index"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**.md"]
exclude_patterns = [".*", "build", "tests"]
myst_heading_anchors = 4

default_role = "code"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_use_ivar = True
python_use_unqualified_type_names = True
maximum_signature_line_length = 90
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_show_copyright = html_copy_source = False

MEMBERS = """
```{{eval-rst}}
.. automodule:: {}
   :members:
   :imported-members:
   :inherited-members: BaseModel, BaseException, Env, tuple
   :exclude-members: {}
```
"""
# What our own modules call on each other, and users need not.
INTERNAL = (
    "attempt, autapses, begin_log, by_delay, check_whole, edges, expand, fit, hashes, "
    "model_config, model_post_init, most_synapses, publish, random, record, selector"
)


def members(name: str) -> str:
    """A public module's names, with their docstrings."""
    module = import_module(name)
    for each in module.__all__:  # autodoc would miss those that are imported at their first use
        setattr(module, each, getattr(module, each))
    return MEMBERS.format(name, INTERNAL)


def contents(pages: list[str], caption: str = "") -> str:
    """A list of pages for the side bar."""
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    return "\n".join(["", "```{toctree}", *options, *dict.fromkeys(pages), "```", ""])


def add_directives(app: Sphinx, name: str, source: list[str]) -> None:
    """Make the side bar from the index's links, and fill the reference from the docstrings."""
    opening, *sections = re.split(r"^(?=## )", source[0], flags=re.MULTILINE)
    if name == "docs/index":
        source[0] += contents(["README <../README>"])
        for section in sections:
            source[0] += contents(re.findall(r"\]\((.+?)\.md\)", section), section.split()[1])
    elif name == "docs/models":
        pages = sorted(Path(__file__).parent.glob("models/*.md"))
        source[0] += contents([f"models/{page.stem}" for page in pages])
    elif name == "docs/reference":
        source[0] = opening + "".join(text + members(text.split("`")[1]) for text in sections)


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_directives)
