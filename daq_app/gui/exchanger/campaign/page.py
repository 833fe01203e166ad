"""Plans a campaign or monitoring on an exchanger rig."""

from PySide6.QtWidgets import QRadioButton

from daq_app.exchanger.rig import load_rig
from daq_app.gui.exchanger.rig_fields import add_describe_button
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import form, row
from daq_app.gui.option_fields import OptionFields
from daq_app.gui.setup_page import SetupPage
from daq_app.plans.exchanger import Campaign, Monitor
from daq_app.plans.plan import Plan
from daq_app.problems import InputError

HELP_TOPIC = "monitor-the-exchanger"


class ExchangerSetupPage(SetupPage):
    def __init__(self) -> None:
        introduction = (
            "You turn the valves; HeatBench tells when the rig is steady, logs the state and finds k."
        )
        lines = (
            "hot_flows flow",
            "cold_flows directions",
            "heater heaters",
            "hot_flow cold_flow exercise",
            "duty tolerance slowest",
            "film_u95 most_states correlation",
            "start_up zeroing",
        )
        super().__init__("Run or monitor an exchanger", introduction, Campaign, "rig", *lines)
        self.campaign = QRadioButton("Campaign: one state for each pair of flows")
        self.campaign.setChecked(True)
        self.monitor = QRadioButton("Monitor: log every steady state that comes")
        self.monitoring = OptionFields(
            Monitor, *(name for name in Monitor.kinds() if name not in Campaign.kinds())
        )
        self._summary = Label(wrap=True, muted=True)
        self.form.insertRow(1, "", self._summary)
        self.form.insertRow(2, row(self.campaign, self.monitor, (form(*self.monitoring.rows()), 1)))
        add_describe_button(self.fields["rig"])
        self.fields.changed.connect(self._show_rig)
        self.campaign.toggled.connect(self._show_mode)
        self.fields["start_up"].toggled.connect(self.fields["zeroing"].setEnabled)
        self._show_mode(True)
        self._show_rig()

    def plan(self) -> Plan:
        return self._model(**self.fields.given(), **self.monitoring.given())

    def _refuse(self, message: str) -> None:
        super()._refuse(self.monitoring.reworded(message))

    def _show_mode(self, campaign: bool) -> None:
        self._model = Campaign if campaign else Monitor
        for name in Campaign.kinds().keys() ^ Monitor.kinds().keys():
            (self.fields.widgets | self.monitoring.widgets)[name].setEnabled(name in self._model.kinds())
        self.fields["start_up"].setChecked(self._model.default_of("start_up"))

    def _show_rig(self) -> None:
        try:
            rig = load_rig(self.fields["rig"].path(), self.fields["flow"].value())
        except InputError as error:
            self._summary.setText(f"⚠ {error}")
            return
        self._summary.setText(f"{rig.describe()}; {rig.flow_unit}")
        planned = rig.campaign
        for name, value in {
            "hot_flows": tuple(float(rig.shown_flow.number(flow)) for flow in planned.hot_flows_l_h),
            "cold_flows": tuple(float(rig.shown_flow.number(flow)) for flow in planned.cold_flows_l_h),
            "heater": planned.heater_C,
        }.items():
            self.fields[name].setPlaceholderText(Campaign.kinds()[name].show(value))
