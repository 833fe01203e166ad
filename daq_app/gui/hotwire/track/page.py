"""Plans a run of continuous h."""

from daq_app.gui.setup_page import SetupPage
from daq_app.plans.overheats import Track


class TrackSetupPage(SetupPage):
    def __init__(self) -> None:
        introduction = "Two overheat ratios alternate, and each reading gives h and the wire's time constant."
        super().__init__("Track h continuously", introduction, Track)
