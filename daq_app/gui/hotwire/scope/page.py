"""Starts the live signal, as `cta scope` does."""

from daq_app.gui.setup_page import SetupPage
from daq_app.plans.scope import Scope


class ScopeSetupPage(SetupPage):
    def __init__(self) -> None:
        introduction = "The heated wire's voltage and spectrum: to set a gain, hunt hum or find the wall."
        lines = "probe", "overheat velocity", "rate duration", "calibration"
        super().__init__("Look at the signal", introduction, Scope, *lines)
