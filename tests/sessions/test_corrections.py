import json
import shutil
from pkgutil import resolve_name

import pytest

from daq_app.api import Corrections, InputError, analyse_session
from daq_app.experiments import EXPERIMENTS, replay_session
from daq_app.hotwire.probes.probe import probe_path
from daq_app.jobs.corrections import AnyCorrections
from daq_app.sessions.replay import Replay
from resources import resource_path

SWEEP, CAMPAIGN = (resource_path("examples", f"{name}.heatbench") for name in ("sweep", "campaign"))


@pytest.mark.parametrize("kind", EXPERIMENTS.values(), ids=EXPERIMENTS)
def test_every_kinds_corrections_are_options_of_replay(kind):
    own = resolve_name(f"daq_app.{kind.experiment}").corrections
    assert own.kinds().items() <= AnyCorrections.kinds().items()


def test_keywords_a_dict_and_the_released_class_are_one():
    released = analyse_session(CAMPAIGN, Corrections(duty="cold", exclude=frozenset({2})))
    assert released == analyse_session(CAMPAIGN, duty="cold", exclude=[2]) != analyse_session(CAMPAIGN)
    with pytest.raises(InputError, match="It can take: probe"):
        analyse_session(SWEEP, {"duty": "cold"})


def test_a_correction_as_json_outlasts_its_file(tmp_path):
    probe, recorded = shutil.copy(probe_path("S1"), tmp_path / "own.toml"), replay_session(SWEEP)
    kind = type(recorded.experiment)
    corrections = kind.corrections(probe=probe)
    given, changes = json.loads(
        json.dumps([corrections.table(), corrections.changes(recorded.experiment.setup, recorded.session)])
    )
    expected = analyse_session(SWEEP, given)["sweeps"]
    probe.unlink()
    again = Replay(recorded.session, kind(recorded.experiment.setup | changes)).outcome()["sweeps"]
    assert again == expected != recorded.outcome()["sweeps"]
