"""The rig's plots are narrow and their curves fill them, so their legends stand above them."""

from daq_app.gui.kit.plot import Plot

# The least that the axes span, so that noise is not blown up to look like a trend.
PROFILE_SPAN, K_SPAN = (0.0, 5.0), (50.0, 0.0)


def k_plot(legend_columns: int = 3) -> Plot:
    return rig_plot("k of each steady state", legend_columns, K_SPAN)


def profile_plot() -> Plot:
    return rig_plot("The temperatures along the exchanger", 3, PROFILE_SPAN)


def rig_plot(awaits: str, legend_columns: int = 3, least_span: tuple[float, float] = (0, 0)) -> Plot:
    plot = Plot(legend="above", legend_columns=legend_columns, awaits=awaits)
    plot.item.setLimits(minXRange=least_span[0] or None, minYRange=least_span[1] or None)
    return plot
