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
