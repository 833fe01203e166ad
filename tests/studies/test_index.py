import os
import shutil
from pathlib import Path

import pytest

from daq_app import api
from daq_app.studies import index, listing
from tests.studies.made import FIXTURES, damage


@pytest.fixture
def tree(sweeps, tmp_path):
    shutil.copytree(sweeps[0], tmp_path / "march", copy_function=shutil.copy)
    shutil.copy(FIXTURES / "campaign_v1.heatbench", tmp_path)
    (tmp_path / "march" / "queue.toml").write_text("")
    return tmp_path


def listed(folder, **options):
    return {Path(each["path"]).stem: each for each in api.sessions(folder, **options)["sessions"]}


def test_a_tree_is_listed_with_labels_and_the_results_that_its_runs_gave(heatbench, sweeps, tree):
    found = {Path(each["path"]).stem: each for each in heatbench("sessions", tree, "--json").json["sessions"]}
    last, entry = sweeps[1]["S4-a"]["sweeps"][-1], found["S4-a"]
    assert [entry[key] for key in ("kind", "probe", "rig", "operator", "tags", "complete", "simulated")] == [
        *("cta_sweep", "S4", None, "Group 3", ["paper"], True, True)
    ]
    main = entry["main_result"]
    assert (main["value"], main["U95"]) == (last["h_end_corrected_W_m2K"], last["h_end_corrected_U95_W_m2K"])
    old = api.analyse_session(tree / "campaign_v1.heatbench")["states"][-1]
    assert found["campaign_v1"]["main_result"]["value"] == old["k_W_m2K"] and found["campaign_v1"]["rig"]
    assert "Group 3" in heatbench("sessions", tree, "--sort", "result").stdout


def test_every_word_must_occur_in_any_case(tree):
    assert list(listed(tree, find="żÓŁĆ group 3 MARCH")) == ["S4-a"]
    assert list(listed(tree, find="paper nowhere")) == []
    assert list(listed(tree, kind="exchanger")) == ["campaign_v1"]
    assert list(listed(tree, kind="sweep", sort="operator")) == ["S2-a", "S2-b", "S2-c", "S4-a"]
    with pytest.raises(api.InputError, match="--kind must be one of sweep"):
        listed(tree, kind="swep")


def test_the_index_notices_what_was_added_moved_amended_or_damaged(tree):
    before, march = listed(tree), tree / "march"
    (march / "S2-a.heatbench").rename(tree / "moved.heatbench")
    api.amend(march / "S2-b.heatbench", reason="Gain", channel_scale={"current": 1.01}, title="New")
    damage(march / "S2-c.heatbench")
    (march / "S4-a.heatbench").write_bytes((march / "S4-a.heatbench").read_bytes()[:5000])
    shutil.copy(FIXTURES / "track_v2.heatbench", march)

    after = listed(tree)
    assert set(after) == {"moved", "S2-b", "S2-c", "campaign_v1", "track_v2"}
    ratio = after["S2-b"]["main_result"]["value"] / before["S2-b"]["main_result"]["value"]
    assert after["S2-b"]["title"] == "New" and ratio == pytest.approx(1.01**2, abs=0.004)
    assert after["S2-c"]["main_result"] is None and not after["S2-c"]["complete"]
    said = " ".join(each["message"] for each in api.sessions(tree)["warnings"])
    assert "S2-c.heatbench: It is damaged" in said and "S4-a.heatbench: It is truncated" in said


def test_the_index_is_only_a_cache(tree, private_home, monkeypatch):
    first, files = listed(tree), {path: path.read_bytes() for path in tree.rglob("*.heatbench")}
    (private_home / index.INDEX_FILE).write_text("no database" * 500)
    assert listed(tree) == first
    monkeypatch.setattr(listing, "replay_of", None)  # a file that moved is not analysed again
    (tree / "campaign_v1.heatbench").rename(moved := tree / "march" / "campaign_v1.heatbench")
    assert listed(tree)["campaign_v1"] == first["campaign_v1"] | {"path": str(moved)}
    monkeypatch.setattr(index, "read_entry", None)  # and one that stayed is not opened
    assert set(listed(tree)) == set(first)
    assert sorted(path.read_bytes() for path in tree.rglob("*.heatbench")) == sorted(files.values())


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
def test_links_in_a_circle_and_deep_folders_are_named_and_cost_nothing_else(tmp_path, monkeypatch):
    monkeypatch.setattr(index, "DEEPEST", 2)
    (tmp_path / "a/b/c").mkdir(parents=True)
    (tmp_path / "a/up").symlink_to("..")
    (loop := tmp_path / "loop.heatbench").symlink_to(loop.name)
    shutil.copy(FIXTURES / "track_v2.heatbench", tmp_path / "a/b")
    walk = os.walk
    monkeypatch.setattr(os, "walk", lambda *top, **keys: walk(*top, **keys, followlinks=True))  # as junctions
    found = api.study(tmp_path, to=tmp_path / "study.html")
    assert len(found["sessions"]) == 1
    deep, missing = (each["reason"] for each in found["left_out"])
    assert "more than 2 levels down" in deep
    assert missing == "There is no such session file."
    for wrong, words in (
        (loop, "no such session"),
        (tmp_path / "**x", "no such session"),
        (tmp_path, "is a folder"),
    ):
        with pytest.raises(api.InputError, match=words):
            api.amend(wrong, tag="a", reason="A trial")
