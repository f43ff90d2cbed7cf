import pytest
from hypothesis import given, strategies as st

from cabot_common.files import InputError
from cabot_models.attachment import quadruples
from cabot_models.attachment.quadruples import Quadruple, parse, question, read

verbs = st.sampled_from(["ate", "'s", "re-entering"])
nouns = st.sampled_from(["soup", "1,250", "7", "2.5", "%", "#", "n.v.", "nestlé", "y&r"])
rows = st.builds(
    Quadruple, verbs, nouns, st.sampled_from(["of", "in"]), nouns, st.sampled_from("VN")
)


@given(
    st.lists(rows, min_size=1, max_size=4),
    st.sampled_from([" ", "  ", "\xa0", "\t", " \t", ",", ", ", ";"]),
    st.sampled_from(["{}", '"{}"']),
    st.booleans(),
    st.booleans(),
    st.sampled_from([str.upper, str.lower, str.title]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_every_way_to_save_a_file_reads_the_same(
    tmp_path, wanted, separator, cell, numbered, labelled, case, end, encoding
):
    lines = ([str(n)] * numbered + list(row[: 4 + labelled]) for n, row in enumerate(wanted))
    text = "".join(separator.join(map(cell.format, line)) + end for line in lines)
    (tmp_path / "q").write_bytes(case(text).replace("'", "’").encode(encoding))
    assert read(tmp_path / "q") == [row if labelled else Quadruple(*row[:4]) for row in wanted]


def test_what_a_spreadsheet_adds_is_passed_over():
    text = "sep=,\n# mine\nid,Verb,Noun,Prep,Noun,Label,\n\n1.0,left,New York,in,May,VP,\n,,,,,,\n"
    assert parse(text, "q") == [("left", "new_york", "in", "may", "V")]


def test_a_last_word_that_looks_like_a_label_is_a_word_among_unlabelled_lines():
    text = "1 saw king after V\n" + "2 ate soup with ham\n" * 3 + "3 ate soup in bed V"
    assert [each[3:] for each in parse(text, "q")][::4] == [("v", None), ("bed", "V")]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("2 ate soup with V", "four words .* not 3"),
        ("ate soup with V", "four words .* not 3"),
        ("2 ate hot soup with ham N", "four words .* not 5"),
        ("2,ate,,with,ham,N", "four words .* not 3"),
        ("#N/A,ate,soup,with,ham,N", "four words .* not 5"),
        ("2 ate soup with ham X", "must be V or N, not 'x'"),
        ("2 ate soup with ham", "needs the label"),
        ("ham " * 200, "over 500 characters"),
    ],
)
def test_a_malformed_line_is_reported_by_its_number(line, cause):
    with pytest.raises(InputError, match=f"^mine: line 3: .*{cause}"):
        parse(f"1 ate soup with spoon V\n\n{line}\n", "mine", need_labels=True)


def test_columns_in_another_order_are_refused():
    with pytest.raises(InputError, match="line 1: the columns must be in this order"):
        parse("id,verb,prep,noun1,noun2,label\n1,ate,with,soup,ham,N", "q")


def test_a_file_may_be_neither_empty_nor_endless(monkeypatch):
    with pytest.raises(InputError, match="has no quadruples"):
        parse("# nothing\n", "q")
    monkeypatch.setattr(quadruples, "MOST_QUADRUPLES", 2)
    assert len(parse("ate soup with ham\n" * 2, "q")) == 2
    with pytest.raises(InputError, match="limit of 2 quadruples"):
        parse("ate soup with ham\n" * 3, "q")


def test_a_question_is_four_words():
    assert question(" Saw  girl\twith telescope? ") == ("saw", "girl", "with", "telescope", None)
    with pytest.raises(InputError, match="needs a verb, a noun"):
        question("I saw the girl with the telescope")
