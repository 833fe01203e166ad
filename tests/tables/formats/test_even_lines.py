import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq_app.tables.formats.even_lines import even_columns

CELLS = st.tuples(st.sampled_from(["", "", "-", "+", "  ", " -"]), st.integers(1, 15), st.integers(0, 14))


@given(
    st.lists(CELLS, min_size=1, max_size=4),
    st.sampled_from([".,", ",;", ".\t"]),
    st.integers(1, 300),
    st.booleans(),
)
def test_even_lines_give_what_python_reads_in_each_cell(forms, marks, count, crlf):
    chance, (mark, delimiter) = np.random.default_rng(count), marks

    def cell(sign, whole, decimals):
        digits = f"{chance.integers(10**15):015}"
        return sign + f"{digits[:whole]}.{digits[whole : whole + decimals]}".rstrip(".")

    rows = [[cell(*form) for form in [("", 7, 0), *forms]] for _ in range(count)]
    text = "".join(delimiter.join(row).replace(".", mark) + "\r" * crlf + "\n" for row in rows)
    found = np.transpose(even_columns(text.encode(), delimiter, mark))
    assert repr(found.tolist()) == repr([list(map(float, row)) for row in rows])


def test_a_time_may_grow_by_a_digit():
    text = "".join(f"{number / 2:.1f},2.5000\n" for number in range(300))
    assert even_columns(text.encode(), ",", ".")[0].tolist() == [number / 2 for number in range(300)]


@pytest.mark.parametrize("formats", [[".6f"], [".3f", "+.1f"], [".4f"] * 3, ["9.3f", ".2f"]])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_signs_may_come_and_go(formats, line_end):
    readings = np.random.default_rng(0).normal(0, 1, (1000, len(formats)))
    rows = [[f"{10 + n / 100:.2f}", *map(format, row, formats)] for n, row in enumerate(readings)]
    text = "".join(";".join(row).replace(".", ",") + line_end for row in rows)
    found = np.transpose(even_columns(text.encode(), ";", ","))
    assert repr(found.tolist()) == repr([list(map(float, row)) for row in rows])


def test_a_sign_is_not_taken_for_the_digit_that_stands_in_its_place_in_other_lines():
    found = even_columns(b"9.5,-0.25\n10.5,0.25\n9.5,10.25\n9.5,+0.25\n9.5,0.25\n", ",", ".")
    assert np.array_equal(found, [[9.5, 10.5, 9.5, 9.5, 9.5], [-0.25, 0.25, 10.25, 0.25, 0.25]])


@pytest.mark.parametrize("columns", [1, 2])
def test_a_damaged_piece_is_read_as_python_reads_it_or_not_at_all(columns):
    chance, outcomes = np.random.default_rng(0), []
    for _ in range(1500):
        rows = chance.normal(0, 1, (chance.integers(1, 9), columns))
        text = list("".join(",".join(f"{value:.7f}" for value in row) + "\n" for row in rows))
        for place in chance.integers(len(text), size=chance.integers(1, 3)):
            text[place] = chance.choice([*"7-+.,e \r\n\n", "\n\n", "7\n7", "77", ""])
        piece = "".join(text).encode()
        outcomes.append(bool(found := even_columns(piece, ",", ".")))
        if found:
            expected = [list(map(float, line.split(b","))) for line in piece.splitlines()]
            assert np.transpose(found).tolist() == expected
    assert 100 < sum(outcomes) < 1400


@pytest.mark.parametrize(
    "odd",
    [
        "1.5,-.250",
        "1,5.2.250",
        "1.5,2.2e1",
        "1.5,2.25:",
        "1.5,2.25/",
        "1.5,2.25\0",
        "1.5\n2.250",
        "1.5,2.25,1",
    ],
)
@pytest.mark.parametrize("place", [0, 1, 150, 299])
def test_one_line_of_another_form_leaves_the_piece_to_the_parser(odd, place):
    lines = ["1.5,2.250"] * 300
    lines[place] = odd
    assert even_columns("\n".join([*lines, ""]).encode(), ",", ".") == []


@pytest.mark.parametrize("text", [b"", b"1.5,2.250\n1.5,2.250", b"0.1234567890123456\n"])
def test_so_do_an_unfinished_line_and_digits_that_a_float_cannot_hold(text):
    assert even_columns(text, ",", ".") == []
