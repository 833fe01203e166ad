import pytest

from daq_app import api


@pytest.fixture(scope="session")
def sweeps(tmp_path_factory):
    """A folder with three runs of S2 and one of S4, and what each run printed."""
    folder, printed = tmp_path_factory.mktemp("sweeps"), {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HEATBENCH_HOME", str(tmp_path_factory.mktemp("home")))
        for seed, name in enumerate(["S2-a", "S2-b", "S2-c", "S4-a"]):
            plan = api.Sweep(probe=name[:2], velocities=[1, 4], overheats=[1.2, 1.5, 1.8])
            labels = {"title": "Żółć & 50 %", "operator": f"Group {seed}", "tag": ["paper"]}
            printed[name] = api.run(plan, out=folder / f"{name}.heatbench", speed="max", seed=seed, **labels)
    return folder, printed
