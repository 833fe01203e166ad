"""The corrections of all kinds of session together, for a command that does not know the kind beforehand."""

from daq_app.exchanger.campaign.corrections import RigCorrections
from daq_app.hotwire.corrections import ProbeCorrections


class AnyCorrections(RigCorrections, ProbeCorrections):
    """Only for reading options: the session's own kind says which of them apply."""
