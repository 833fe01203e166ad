import numpy as np
import pytest

from daq_app.physics.repeats import Estimate, combine
from tests.physics.study_cases import law_covers, repeats_cover


def test_the_mean_joins_students_t_with_the_common_part():
    found = combine([Estimate(value, 2.2, 1.0, 0.5) for value in (9.0, 10.0, 11.0)])
    assert (found.mean, found.deviation) == (10, 1)
    assert found.u95 == pytest.approx(np.hypot(4.303 / np.sqrt(3), 1.960), rel=1e-3)


@pytest.mark.parametrize(("runs", "common", "hidden"), [(2, 0.1, 0), (3, 5, 0), (10, 1, 0), (3, 0.1, 10)])
def test_u95_covers_and_only_hidden_scatter_is_warned_of(runs, common, hidden):
    rng = np.random.default_rng(runs)
    covered, warned = np.mean([repeats_cover(rng, runs, common, 1.0, hidden) for _ in range(600)], axis=0)
    assert 0.93 < covered < 0.99
    assert warned > 0.85 if hidden else warned < 0.01


def test_the_law_covers_only_if_a_probes_errors_are_taken_as_common():
    rng = np.random.default_rng(0)
    rightly, wrongly = (
        np.mean([law_covers(rng, exponent=0.5, shared=each)[0] for _ in range(150)]) for each in (True, False)
    )
    assert rightly > 0.92 and wrongly < 0.85
