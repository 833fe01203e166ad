from types import SimpleNamespace

import pytest

from daq_app.acquisition.interlocks import Sight
from drivers.roles import Missing


@pytest.mark.parametrize(("age_s", "trips"), [(0.9, True), (0.1, True), (0.0, False)])
def test_only_a_fresh_reading_ends_an_overload(age_s, trips):
    clock = SimpleNamespace(now=lambda: 10.0)
    sight = Sight(clock, 0.1)
    sight.note(Missing("overload", "It is overloaded."))
    clock.now = lambda: 10.5
    sight.note(0.05, age_s)
    assert sight.is_overloaded == trips
