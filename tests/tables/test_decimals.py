import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq_app.tables.decimals import decimal_lines
from daq_app.tables.writing import write_number_csv


def shortest(value):
    return format(Decimal(repr(value)), "f") if math.isfinite(value) else ""


@given(
    st.lists(st.tuples(st.integers(0, 12), st.integers(0, 12)), min_size=1, max_size=3),
    st.sampled_from([0.0, -0.0, np.nan, -np.inf]),
    st.sampled_from([".,", ",;"]),
)
def test_the_text_is_the_shortest_that_python_knows(forms, odd, marks):
    chance, (mark, delimiter) = np.random.default_rng(0), marks
    counts = [
        chance.integers(-(10**digits), 10**digits, 40) // 10 ** chance.integers(0, 9, 40)
        for digits, _ in forms
    ]
    rows = np.transpose([own / 10**decimals for own, (_, decimals) in zip(counts, forms, strict=True)])
    rows[0], rows[5] = [1 / 10**decimals for _, decimals in forms], odd
    lines = (delimiter.join(shortest(value).replace(".", mark) for value in row) for row in rows.tolist())
    assert bytes(decimal_lines(rows, mark, delimiter, ";;;\r\n")).decode() == "".join(
        f"{line};;;\r\n" for line in lines
    )


@pytest.mark.parametrize("odd", [1 / 3, 0.12345, 1e-20, 1e13 + 0.5, 1e300])
@pytest.mark.parametrize("place", [0, 1, 70_000])
def test_one_number_with_more_digits_keeps_them(tmp_path, odd, place):
    rows = np.full((70_001, 2), 1.25)
    rows[place, 1] = odd
    write_number_csv(path := tmp_path / "a.csv", "ab", np.array_split(rows, 20))
    np.testing.assert_array_equal(np.loadtxt(path, delimiter=",", skiprows=1, encoding="utf-8"), rows)
