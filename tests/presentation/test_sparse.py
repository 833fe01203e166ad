import numpy as np
import pytest
from numpy.testing import assert_array_equal

from daq_app.presentation.sparse import drawable

NAN = np.nan


@pytest.mark.parametrize(
    ("values", "drawn", "marked"),
    [
        ([1, NAN, 2, NAN, 3, NAN, 4], [1, 2, 3, 4], False),
        ([1, NAN, 2, NAN, 3, *[NAN] * 11, 4, NAN, 5], [1, 2, 3, NAN, 4, 5], False),
        ([1, 2, 3, NAN, 4, 5, 6], [1, 2, 3, NAN, 4, 5, 6], False),
        ([1, 2, 3, 4, NAN, 5, NAN], [1, 2, 3, 4, NAN, 5, NAN], True),
        ([NAN, 1, NAN], [NAN, 1, NAN], True),
    ],
)
def test_a_slow_channel_is_joined_and_a_gap_is_not(values, drawn, marked):
    _, shown, has_marks = drawable(np.arange(len(values), dtype=float), np.array(values))
    assert_array_equal(shown, drawn)
    assert has_marks == marked
