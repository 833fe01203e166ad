"""Plans a sweep."""

from daq_app.gui.kit.labels import Label
from daq_app.gui.setup_page import SetupPage
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.plans.options import RunOptions
from daq_app.plans.overheats import Sweep
from daq_app.problems import InputError

HELP_TOPIC = "operate-the-tunnel"


class SweepSetupPage(SetupPage):
    def __init__(self) -> None:
        introduction = (
            "The wire is held at each overheat ratio N = Rw/R0. The slope of 1/N against I² gives h."
        )
        super().__init__("Measure h by a sweep", introduction, Sweep)
        self._summary = Label(wrap=True, muted=True)
        self.form.insertRow(3, "", self._summary)
        self.fields.edited.connect(self._summarise)
        self._summarise()

    def _summarise(self) -> None:
        try:
            plan = Sweep(**self.fields.given()).experiment(RunOptions()).plan
            plan.check()
        except InputError as error:
            self._summary.setText(f"⚠ {self.fields.reworded(error)}")
            return
        hottest_K = plan.probe.temperature_at(max(plan.overheats), plan.probe.t0_K)
        self._summary.setText(
            f"{len(plan.steps)} points. The wire reaches {hottest_K - ZERO_CELSIUS_K:.0f} °C; "
            f"its limit is {plan.probe.max_temperature_K - ZERO_CELSIUS_K:.0f} °C."
        )
