"""A hierarchy and quadruples small enough to read: tools go with verbs, and foods with nouns."""

import pytest

NOUNS = {
    "thing": ["tool", "food", "person"],
    "tool": ["spoon", "fork", "knife", "ladle"],
    "food": ["cheese", "ham", "olive", "anchovy", "pizza", "soup"],
    "person": ["girl", "boy"],
}
VERBS = {"act": ["eat", "serve", "see", "saw"]}
IRREGULAR = {"noun": "knives knife\n", "verb": "ate eat\nsaw see\n"}
INSTANCES = {"mary": "girl"}

TRAINING = """\
1 ate pizza with spoon V
2 served soup with forks V
3 ate soup with knives V
4 served soup with cheese N
5 ate soup with ham N
6 ate pizza with olives N
7 served soup in 1989 V
8 saw girl of Zork N
9 served ham to girl V
10 saw boy of 1,000 N
"""


def write_hierarchy(folder, name, tag, children):
    """WordNet's index and data files, in which a sense is named by its place in the data."""
    above = {child: ("@", parent) for parent, own in children.items() for child in own}
    if tag == "n":
        above |= {child: ("@i", parent) for child, parent in INSTANCES.items()}
    width = 80
    places = {word: f"{n * width:08}" for n, word in enumerate(dict.fromkeys([*children, *above]))}
    data = index = ""
    for word, place in places.items():
        symbol, parent = above.get(word, (None, None))
        pointers = f"001 {symbol} {places[parent]} {tag} 0000" if parent else "000"
        data += f"{place} 03 {tag} 01 {word} 0 {pointers} | a word".ljust(width - 1) + "\n"
        senses = [place] * (2 if word == "see" else 1)  # so that it has more than "saw"
        index += f"{word} {tag} {len(senses)} 0 {len(senses)} 0 {' '.join(senses)}\n"
    (folder / f"data.{name}").write_bytes(data.encode())
    (folder / f"index.{name}").write_text(index)
    (folder / f"{name}.exc").write_text(IRREGULAR[name])


@pytest.fixture(scope="session")
def hierarchy(tmp_path_factory):
    pytest.importorskip("nltk")
    folder = tmp_path_factory.mktemp("hierarchy")
    write_hierarchy(folder, "noun", "n", NOUNS)
    write_hierarchy(folder, "verb", "v", VERBS)
    return folder


@pytest.fixture(scope="session")
def training(tmp_path_factory):
    path = tmp_path_factory.mktemp("quadruples") / "training"
    path.write_text(TRAINING)
    return path
