"""What a compensation is to do."""

from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.tunnel_runs import Plan
from daq_app.problems import LabWarning


class CompensationPlan(Plan):
    probe: Probe
    bandwidth_Hz: float
    is_bandwidth_chosen: bool  # by HeatBench, from the trace's noise
    h_source: str
    source: str  # the log
    origin_s: float  # the log's time at 0 s
    cautions: tuple[LabWarning, ...] = ()  # its warnings, under the key that sessions store
