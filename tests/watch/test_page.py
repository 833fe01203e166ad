"""The page in a real browser, the size of a phone."""

import re
import sys

import numpy as np
import pytest

from daq_app.acquisition.records import Event, Stream
from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS
from daq_app.exchanger.steady.indicator import STEADINESS
from daq_app.experiments import replay_session
from daq_app.sessions.schema import Header
from daq_app.sessions.writer import SessionWriter
from daq_app.watch import picture
from drivers.roles import Channel
from tests.sessions.test_replay import CAMPAIGN
from tests.watch.watching import COUNT_TONES, PHONE, downloaded, pass_time

MARKUP = "<img src=x onerror=\"document.title='run'\"><b>bold</b>"
CELLS_IN_VIEW = """scroller => {
    const view = scroller.getBoundingClientRect(), cells = [...scroller.querySelector("table").rows[1].cells];
    const name = cells[0].getBoundingClientRect();
    return cells.filter((cell) => getComputedStyle(cell).color !== "rgba(0, 0, 0, 0)").map((cell, i) => {
        const box = cell.getBoundingClientRect();
        return [cell.textContent, box.left > (i ? name.right : view.left) - 5 && box.right < view.right + 5];
    });
}"""


@pytest.fixture
def exchanger(tmp_path):
    """A live session of a rig that is switched on and steady."""
    setup = replay_session(CAMPAIGN).session.header
    writer = SessionWriter(tmp_path / "rig.heatbench", Header(setup.kind, setup.setup))
    channels = [Channel(name, "°C") for name in END_CHANNELS] + [Channel(n, "l/h") for n in FLOW_CHANNELS]
    writer.declare(Stream("rig", (*channels, *STEADINESS)))
    writer.append("rig", np.array([[1, 60, 55, 15, 20, 400, 400, 1, np.nan, np.nan, 0]]))
    writer.commit(Event(1, "checked", {"step": "heaters_on"}))
    yield writer
    writer.close()


def test_a_campaign_fits_a_phone_and_loads_nothing_from_elsewhere(serve, page):
    serving = serve(CAMPAIGN)
    page.goto(serving.url)
    page.locator("#traces svg").first.wait_for()
    analysis = serving.json("analysis.json")
    assert page.locator("#figures figure").count() == len(analysis["figures"]) > 0
    assert page.locator("#tables tr").count() == sum(len(table["rows"]) + 1 for table in analysis["tables"])
    assert page.locator(".simulated").is_visible() and "Ended" in page.inner_text(".life")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert all(url.startswith(serving.url) for url in page.asked)


def test_it_sounds_an_alarm_keeps_text_as_text_and_comes_back_after_a_cut(serve, recording, page):
    page.add_init_script(COUNT_TONES)
    page.goto(serve(recording.path).url)
    page.check("#sound")
    page.locator(".rig").wait_for()
    tones = page.evaluate("tones")
    recording.say("note", text=MARKUP)
    recording.say("alarm", key="flow", code="low", message=MARKUP)
    page.locator(".alarmed").wait_for()
    page.locator("#notes li").wait_for()
    assert MARKUP in page.inner_text(".alarm") and MARKUP in page.inner_text("#notes")
    assert page.locator("img, b").count() == 0 and page.evaluate("tones") > tones

    page.context.set_offline(True)
    pass_time(page, 4)
    page.locator(".cut").wait_for()
    assert "Live" not in page.inner_text(".life") and "No connection" in page.inner_text("#link")
    recording.say("note", text="meanwhile")
    page.context.set_offline(False)
    page.locator("#notes", has_text="meanwhile").wait_for()
    assert page.inner_text("#notes").count("meanwhile") == 1 and not page.locator("#link").is_visible()
    recording.close()
    page.locator(".dead").wait_for()


def test_a_narrow_table_leads_with_k_keeps_the_rows_name_and_shows_no_cell_in_part(serve, page):
    serving = serve(CAMPAIGN)
    table = serving.json("analysis.json")["tables"][0]
    row, k = table["rows"][0], next(i for i, head in enumerate(table["headers"]) if head.startswith("k ±"))
    page.goto(serving.url)
    figure = page.locator("#tables figure").first
    scroller, seen = figure.locator(".scroll"), set()
    assert [text for text, _ in scroller.evaluate(CELLS_IN_VIEW)[:2]] == [row[0], row[k]]
    while True:
        cells = scroller.evaluate(CELLS_IN_VIEW)
        assert cells[0][0] == row[0] and all(is_whole for _, is_whole in cells)
        seen |= {text for text, _ in cells}
        if not (more := figure.get_by_text("▸")).count():
            break
        more.click()
        page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert seen == set(row) and figure.get_by_text("◂").is_visible()
    assert page.locator("#download").bounding_box()["height"] >= 44
    assert "_" not in page.inner_text("#traces")
    assert page.eval_on_selector(".readings", "each => getComputedStyle(each).opacity") == "1"


def test_an_imported_log_is_drawn_whole_with_every_channel_and_can_be_downloaded(
    serve, page, heatbench, tmp_path
):
    units = ["°C", "V", "A", "W", "Pa", "l/h", "m/s", "Hz"]
    lines = [",".join(["time (s)", *(f"c{i} ({unit})" for i, unit in enumerate(units))])]
    lines += [f"{t},{22 + 160 * (t == 2400)}" + f",{-101325.25 + t / 1e6}" * 7 for t in range(0, 7200, 10)]
    (log := tmp_path / "log.csv").write_text("\n".join(lines), encoding="utf-8")
    heatbench("import", log, "--out", tmp_path / "log.heatbench")
    page.goto(serve(tmp_path / "log.heatbench").url)
    page.get_by_text("the whole session").wait_for()
    figures = page.locator("#traces figure")
    assert figures.count() == len(units) and "150" in figures.first.locator("text").all_text_contents()
    title = figures.last.locator(".title").bounding_box()
    ticks = [tick.bounding_box() for tick in figures.last.locator("[text-anchor=end]").all()]
    assert ticks and all(tick["x"] >= title["x"] + title["width"] for tick in ticks)
    assert "c0,°C,22,182" in downloaded(page, "#download")


def test_a_live_run_offers_its_whole_length_and_every_note_as_typed(serve, recording, page):
    times = np.arange(0.0, 7200, 10)
    recording.append("logger", np.column_stack([times, 22 + 160 * (times == 2400), times]))
    notes = [f"{n}: see section 4.2.1.3 of https://doi.org/10.1000/182" for n in range(7)]
    for text in notes:
        recording.say("note", text=text)
    page.goto(serve(recording.path).url)
    page.get_by_text("the last 10 minutes").wait_for()
    assert all(text in page.inner_text("#notes") for text in notes)
    page.check("#whole")
    page.get_by_text("the whole session").wait_for()
    assert "150" in page.locator("#traces figure").first.locator("text").all_text_contents()


def test_a_table_that_is_cut_says_so(serve, page, monkeypatch):
    monkeypatch.setattr(picture, "MOST_ROWS", 1)
    page.goto(serve(CAMPAIGN).url)
    assert "the last 1 of 2 rows" in page.locator("#tables figcaption").first.inner_text()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not rename an open file")
def test_a_session_that_cannot_be_read_says_so_wherever_the_page_is_scrolled(
    serve, recording, page, monkeypatch
):
    monkeypatch.setattr(picture, "UNREADABLE_FROM_S", 0.0)
    recording.say("note", text="line\n" * 100)
    page.goto(serve(recording.path).url)
    page.locator("#notes li").wait_for()
    recording.path.rename(recording.path.with_name("other.heatbench"))
    page.get_by_text("cannot be read").wait_for()
    page.evaluate("scrollTo(0, 1000)")
    assert "Live" not in page.inner_text(".life") and re.search("No new data|Dead", page.inner_text("#link"))
    assert (page.evaluate("scrollY"), page.locator("#link").bounding_box()["y"]) == (1000, 0)


def test_a_lost_thermocouple_is_not_steady_and_a_stop_puts_the_heaters_first(serve, exchanger, page):
    serving = serve(exchanger.path)
    page.goto(serving.url)
    page.locator(".steady").wait_for()
    exchanger.append("rig", np.array([[2, 60, np.nan, 15, 20, 400, 400, 1, np.nan, np.nan, 0]]))
    exchanger.commit()
    page.locator(".steadiness", has_text="Unknown").wait_for()
    assert not page.locator(".steady").count()

    exchanger.commit(Event(3, "ended", {"phase": "stopped", "message": ""}))
    first = page.locator(".ended header + p", has_text="heaters")
    assert first.bounding_box()["y"] < PHONE["height"] / 3
    page.locator("#download[href^=blob]").wait_for()
    serving.stop()
    pass_time(page, 4)
    page.get_by_text("and so has this link").wait_for()
    assert downloaded(page, "#download")
    serve(exchanger.path, port=int(serving.url.split(":")[2].split("/")[0]))
    page.get_by_text("Ask for the new QR code").wait_for()
