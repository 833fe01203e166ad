"""Makes the manual's pictures from simulated benches: `python -m tests.docs.make_pictures [SCENE...]`."""

import argparse
import io
import os
import shutil
import tempfile
import time
from pathlib import Path

from PIL import Image, ImageChops, ImageQt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit

from daq_app import api
from daq_app.gui.bench_setup.dialog import BenchSetupDialog
from daq_app.gui.kit.theme import apply_theme
from daq_app.gui.main_window import MainWindow
from daq_app.gui.replay.page import ReplayPage
from daq_app.gui.run_page import RunPage
from daq_app.watch.sharing import Sharing, Watcher
from resources import resource_path
from tests.gui.clicking import SCREEN
from tests.watch.conftest import OFFLINE

PICTURES = Path(__file__).parents[2] / "docs" / "pictures"
TIMEOUT_S = 120
PHONE = {"width": 390, "height": 760}


def until(condition):
    deadline = time.monotonic() + TIMEOUT_S
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still waiting at line {condition.__code__.co_firstlineno}.")
        QApplication.processEvents()
        time.sleep(0.01)


def let_draw():
    """Plots need several rounds of the event loop to lay themselves out."""
    for _ in range(20):
        QTest.qWait(25)


def save(name, image):
    """Without the empty rows at its foot. A palette makes the file a third of the size."""
    image = image.convert("RGB")
    background = Image.new("RGB", image.size, image.getpixel((0, image.height - 1)))
    foot = min(ImageChops.difference(image, background).getbbox()[3] + 12, image.height)
    path = PICTURES / f"{name}.png"
    image.crop((0, 0, image.width, foot)).quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1000).save(
        path, optimize=True
    )
    print(f"{path.name}: {path.stat().st_size // 1000} kB")


def shoot(name, widget):
    let_draw()
    folders = {os.environ["HEATBENCH_HOME"]: "Documents/HeatBench", str(resource_path()): "resources"}
    for shown in [*widget.findChildren(QLabel), *widget.findChildren(QLineEdit)]:
        for real, neutral in folders.items():
            if real in shown.text():
                shown.setText(shown.text().replace(real, neutral))
            if isinstance(shown, QLineEdit):
                shown.setPlaceholderText(shown.placeholderText().replace(real, neutral))
    save(name, ImageQt.fromqpixmap(widget.grab()))


def page_of(window, kind):
    until(lambda: isinstance(window.page, kind))
    return window.page


def begin(window, setup, name):
    setup.out_field.set_path(Path(name))
    setup.speed_box.setCurrentText("As fast as possible")
    setup.start_button.click()
    return page_of(window, RunPage)


def follow_prompts(page, condition):
    """Presses “Do it for me” until the condition holds."""

    def reached():
        page.refresh()
        if condition():
            return True
        if page.answer.prompt:
            page.answer.delegate_button.click()
        return False

    until(reached)


def start(window):
    shoot("start", window)


def sweep(window):
    window.open_page("sweep")
    shoot("sweep-plan", window.page.start_button.parentWidget())
    page = begin(window, window.page, "sweep")
    until(lambda: page.answer.prompt)
    shoot("sweep", window)
    page.answer.done_button.click()
    until(page.replay_button.isVisible)
    page.screen_widget.view.tabs.setCurrentIndex(1)
    shoot("sweep-results", window)


def campaign(window):
    window.open_page("exchanger")
    page = begin(window, window.page, "campaign")
    until(lambda: page.answer.prompt)
    shoot("campaign-start-up", window)
    tabs = page.screen_widget.tabs
    follow_prompts(page, lambda: len(tabs.states) == 5 and not page.answer.prompt)
    shoot("campaign-waiting", window)
    follow_prompts(page, lambda: len(tabs.states) == 8)
    tabs.setCurrentIndex(1)
    tabs.table.selectRow(2)
    shoot("campaign-states", window)


def replay(window):
    window.open_file(resource_path("examples", "campaign.heatbench"))
    page = page_of(window, ReplayPage)
    page.timeline.seek(0.7 * page.replay.duration_s)
    shoot("replay", window)
    page.timeline.seek(page.replay.duration_s)
    page.tabs.setCurrentWidget(page.compare)
    page.compare.fields.widgets["duty"].setCurrentText("Cold side")
    page.compare.analyse_button.click()
    until(lambda: page.compare.comparison.is_corrected)
    shoot("replay-compare", window)


def instruments(window):
    dialog = BenchSetupDialog()
    dialog.resize(1100, 520)
    dialog.show()
    shoot("instruments", dialog)
    dialog.close()


def velocity(window):
    window.open_page("velocity")
    window.page.setCurrentWidget(page := window.page.from_log)
    page.example_button.click()
    until(lambda: page.screen_widget)
    shoot("velocity", window)


def traverse(window):
    window.open_page("traverse")
    setup = window.page.on_bench
    setup.fields["positions"].setText("0.8:3.5:6:log; 4.2:5:3; 6.5:45:8:log")
    setup.fields["uncertainty"].setText("5")
    page = begin(window, setup, "boundary-layer")
    until(lambda: page.answer.prompt)
    page.screen_widget.jog_panel.zero_button.click()
    page.answer.done_button.click()
    until(lambda: page.answer.prompt and page.answer.prompt.topic == "review")
    shoot("traverse", window)


def phone(window):
    from playwright.sync_api import sync_playwright

    watcher = Watcher(resource_path("examples", "campaign.heatbench"), Sharing(), print)
    try:
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
            page = browser.new_page(viewport=PHONE, is_mobile=True)
            page.goto(watcher.urls[0])
            page.wait_for_selector("table")
            save("phone", Image.open(io.BytesIO(page.screenshot())))
    finally:
        watcher.close()


def study(_):
    """The walk-through's sessions, and its main figure."""
    home = Path(os.environ["HEATBENCH_HOME"])
    for seed, probe in enumerate(["S1", "S2", "S3", "S4"] * 3):
        api.run(
            api.Sweep(probe=probe, velocities=range(6)),
            speed="max",
            seed=seed,
            out=home / f"{seed}.heatbench",
        )
    api.study(home, figures=home / "figures")
    picture = Image.open(home / "figures" / "figure-nusselt.png")
    save("study", picture.reduce(3))


SCENES = {
    each.__name__: each
    for each in (start, sweep, campaign, replay, instruments, velocity, traverse, study, phone)
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "scenes", nargs="*", metavar="SCENE", help=f"Of {', '.join(SCENES)}. By default, all."
    )
    names = parser.parse_args().scenes or list(SCENES)
    if unknown := set(names) - set(SCENES):
        parser.error(f"There is no scene {', '.join(unknown)}.")
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    apply_theme(QApplication(["HeatBench"]), dark=False)
    for name in names:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
            os.environ["HEATBENCH_HOME"] = home
            window = MainWindow()
            window.resize(*SCREEN)
            window.show()
            try:
                SCENES[name](window)
            finally:
                if window.live:
                    window.live.interrupt(attended=False)
                    window.live.wait()
                window.go_home()
                window.close()


if __name__ == "__main__":
    main()
