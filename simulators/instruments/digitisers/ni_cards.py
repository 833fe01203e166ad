"""The simulated NI devices, by their names in NI MAX."""

from dataclasses import dataclass

AC, DC = 10045, 10050
DIFFERENTIAL, RSE, NRSE = 10106, 10083, 10078
TIMED_TASKS = 3  # that a chassis runs at once


@dataclass(frozen=True)
class Card:
    product: str
    inputs: int
    fastest_Hz: float  # the highest rate that it does not refuse
    in_all_Hz: float
    multiplexed: bool = False  # the upper half of its inputs are the lower half's negative pins
    couplings: tuple[int, ...] = (DC,)  # the default first
    conversion_s: float = 0.0  # of a slow module, which repeats its last value meanwhile

    def wirings(self, number: int) -> tuple[int, ...]:
        """The default first."""
        if not self.multiplexed:
            return (DIFFERENTIAL,)
        return (DIFFERENTIAL, RSE, NRSE) if number < self.inputs // 2 else (RSE, NRSE)


CARDS = {
    "dev1": Card("SIMULATED", 16, 2e6, 2e6, multiplexed=True),
    "dev2": Card("SIMULATED", 16, 10e6, 160e6),
    "dev3": Card("USB-6001", 8, 2e4, 2e4, multiplexed=True),
    "cdaq1mod1": Card("NI 9211", 4, 4e6, 16e6, conversion_s=0.07),
    "cdaq1mod2": Card("NI 9233", 4, 5e4, 2e5, couplings=(AC,)),
    "cdaq1mod3": Card("NI 9234", 4, 5.12e4, 2.048e5, couplings=(AC, DC)),
    **{f"cdaq1mod{slot}": Card("NI 9215", 4, 1e5, 4e5) for slot in range(4, 9)},
}
