import math

import pytest

from daq_app.gui.kit.plot import Plot
from daq_app.presentation.views import Figure, Series

FAR = Series("far", [100, 200], [1e3, 2e3], error=[50, 50])
NEAR = Series("near", [1, 2], [3, 4], error=[0.5, 0.5])
LINE = Series("line", [1, 2], [3.5, 4], 1, "line")


@pytest.fixture
def plot(qtbot):
    qtbot.addWidget(made := Plot("", ""))
    made.show()
    return made


def shown(plot):
    curves = [curve.getData() for curve in plot.item.listDataItems()]
    names = [label.text for _, label in plot.legend.items]
    return names, sorted(list(y) for _, y in curves if y is not None and len(y))


def test_a_figure_leaves_nothing_of_the_one_before(plot):
    plot.draw(Figure("", "x", "y", [FAR, NEAR, LINE]))
    assert shown(plot) == (["far", "near", "line"], [[3, 4], [3.5, 4], [1e3, 2e3]])

    plot.draw(Figure("", "x", "y", [LINE, NEAR]))
    assert shown(plot) == (["line", "near"], [[3, 4], [3.5, 4]])
    low, high = plot.item.viewRange()[1]
    assert 2 < low <= 2.5 and 4.5 <= high < 5  # the error bars, and a margin


def test_an_empty_plot_has_no_numbers_and_says_what_will_appear(plot):
    axis = plot.item.getAxis("left")
    plot.include([(0, 0)])
    plot.draw(Figure("", "x", "y", []))
    assert not axis.tickValues(0, 2, 300) and plot.view.hint == "y against x will appear here."
    plot.draw(Figure("", "x", "y", [NEAR]))
    assert axis.tickValues(0, 2, 300) and not plot.view.hint

    plot.awaits = "The spectrum"
    plot.clear()
    plot.grab()
    assert plot.view.hint == "The spectrum will appear here."
    plot.line([1, 2], [3, 4])
    plot.grab()
    assert not plot.view.hint


@pytest.mark.parametrize(("low", "high"), [(0.61, 0.98), (1.1e-7, 1.9e-7), (2100, 18000)])
def test_less_than_a_decade_of_a_logarithmic_axis_has_numbers(qtbot, low, high):
    qtbot.addWidget(plot := Plot())
    plot.draw(Figure("", "Re", "Nu", [Series("", [1.0, 2.0], [low, high])], logarithmic=True))
    axis = plot.item.getAxis("left")
    axis.setRange(math.log10(low), math.log10(high))
    (spacing, values), *_ = axis.tickValues(*axis.range, 300)

    numbers = [float(text.replace("·10⁻⁷", "e-7")) for text in axis.tickStrings(values, 1, spacing)]
    assert len(numbers) >= 2 and numbers == pytest.approx([10**value for value in values])
