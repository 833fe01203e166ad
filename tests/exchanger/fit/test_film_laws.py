"""The default fit on rigs whose films follow the simulator's laws, which share no code with it."""

from dataclasses import replace

import numpy as np
import pytest

from daq_app.exchanger.fit.checks import fit_warnings
from daq_app.exchanger.fit.fit import fit_films
from daq_app.exchanger.fit.request import FitRequest
from daq_app.exchanger.rig import load_rig
from simulators.film_laws import FilmLaw
from tests.exchanger.fit.film_rigs import MANUAL, measured
from tests.exchanger.rig_runs import codes

TRANSITION = [(hot, cold) for hot in (350, 200) for cold in (200, 350, 500)]
GNIELINSKI = FilmLaw("gnielinski", 0.11)


@pytest.mark.parametrize("law", [GNIELINSKI, FilmLaw("power", 0.14)])
@pytest.mark.parametrize(("settings", "heater_C"), [(MANUAL, 60), (MANUAL, 45), (TRANSITION, 50)])
def test_u95_covers_either_kind_of_law_and_is_of_use(law, settings, heater_C):
    data, truth = measured(load_rig(), law, settings, heater_C)
    fit = fit_films(data)
    assert (abs(fit.alphas - truth) < fit.alphas_U95).all()
    assert np.median(fit.alphas_U95[0] / fit.alphas[0]) < 0.3


def test_a_named_form_keeps_the_published_exponent_which_misses_gnielinskis_film():
    data, truth = measured(load_rig(), GNIELINSKI, MANUAL)
    default, published = fit_films(data), fit_films(data, FitRequest(inner_form="power"))
    assert np.median(default.alphas[0] / truth[0]) == pytest.approx(1, abs=0.08)
    assert published.values[1] == 0.8 and np.median(published.alphas[0] / truth[0]) < 0.87


def test_a_split_that_rests_on_the_law_says_what_would_settle_it():
    data, truth = measured(load_rig(), GNIELINSKI, MANUAL)
    (message,) = [each.message for each in fit_warnings(fit_films(data)) if each.code == "split_assumed"]
    assert "would do most to settle it" in message

    def with_wall(factor):
        wall = {"wall": factor * truth[0], "wall_U95": 0.04 * truth[0]}
        return codes(fit_warnings(fit_films(replace(data, others={**data.others, "hot": wall}))))

    assert "wall_disagrees" in with_wall(1.4) - with_wall(1.0)
