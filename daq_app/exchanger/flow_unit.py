"""The unit in which a lab reads its flows. Inside, and in JSON, they stay in l/h."""

import math
from typing import NamedTuple

from daq_app.presentation.notation import show
from daq_app.tables.units import find_unit, symbols_like


class FlowUnit(NamedTuple):
    symbol: str = "l/h"
    l_h: float = 1.0  # of one such unit

    @classmethod
    def of(cls, spelling: str) -> "FlowUnit":
        unit = find_unit(spelling)
        if not unit or unit.quantity != "volume flow":
            raise ValueError(f"“{spelling}” is no unit of volume flow. Use {', '.join(symbols_like('l/h'))}.")
        return cls(unit.symbol, unit.factor)

    def number(self, flow_l_h: float) -> str:
        """Of a flow that is asked for."""
        return f"{float(f'{flow_l_h / self.l_h:.4g}'):g}"

    def target(self, flow_l_h: float) -> str:
        return f"{self.number(flow_l_h)} {self.symbol}"

    def digits(self, flow_l_h: float, finer: int = 0) -> str:
        """Of a reading, to about 1 l/h."""
        return show(flow_l_h / self.l_h, f".{max(math.ceil(math.log10(self.l_h)) + finer, 0)}f")

    def reading(self, flow_l_h: float) -> str:
        return f"{self.digits(flow_l_h)} {self.symbol}"


LITRES_PER_HOUR = FlowUnit()
