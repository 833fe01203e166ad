from daq_app.cli.app import with_wildcards


def test_brackets_in_a_name_are_no_pattern(tmp_path):
    for name in ("run1.heatbench", "run[1].heatbench"):
        (tmp_path / name).touch()
    wanted = str(tmp_path / "run[1].heatbench")
    assert with_wildcards([wanted, str(tmp_path / "run[1].*"), "c*b<4"]) == [wanted, wanted, "c*b<4"]
