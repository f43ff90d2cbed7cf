"""A stackless parser: words in, case frames out. docs/language.md describes it.

    words -> phrases -> clauses -> instances -> readout

Each of those modules builds one stage, from the lexicon and the grammar of the agent's packs.
"""

from subsystems.parser.language.help import help_text as help_text
from subsystems.parser.language.spelling import Speller as Speller
from subsystems.parser.network import build as build
