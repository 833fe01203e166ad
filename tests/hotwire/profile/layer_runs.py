"""Points put through a boundary layer's reduction."""

import numpy as np

from daq_app.hotwire.profile.reduction import Method, Point, reduce_station
from daq_app.hotwire.profile.results import station_json
from tests.physics.layer_cases import VISCOSITY


def reduced(y, velocity, u95=np.nan, offset=0.0, **method):
    rows = np.column_stack(np.broadcast_arrays(y, velocity, u95)).tolist()
    points = [Point(number, *row) for number, row in enumerate(rows, 1)]
    return station_json(
        reduce_station(points, Method("boundary-layer", VISCOSITY, wall_offset_m=offset, **method))
    )
