import time
from contextlib import closing

import pytest

from simulators.instruments.traverses.zaber import MICROSTEP_MM
from simulators.rack import Rack


def test_zabers_own_library_works_the_simulated_stage(package):
    """In native units, and with no detecting or identifying, which would ask Zaber's web database."""
    zaber, protocol = package("zaber_motion"), package("zaber_motion.ascii")
    with closing(Rack("cta", {}, lambda: 500 * time.monotonic())) as rack:
        host, port = rack.serve("zaber").removeprefix("socket://").split(":")
        carriage = rack.plant.tunnel.section.carriage
        with protocol.Connection.open_tcp(host, int(port)) as connection:
            axis = connection.get_device(1).get_axis(1)
            axis.settings.set("resolution", 64)
            rack.inject("zaber", "lost_settings")
            with pytest.raises(zaber.CommandFailedException, match="BADDATA"):
                axis.move_absolute(1000)
            assert axis.warnings.get_flags() == {"WR"}
            axis.home()
            axis.move_absolute(100_000)
            assert axis.get_position() == 100_000 == round(carriage.count_mm() / MICROSTEP_MM)
            axis.settings.set("maxspeed", 10)
            axis.move_absolute(6_000_000, wait_until_idle=False)
            assert axis.is_busy()
            axis.stop()
            assert not carriage.moving and axis.get_position() < 6_000_000
