"""The watching process: follows one session, and serves it, publishes it, or both."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from daq_app.problems import InputError
from daq_app.system.standard_input import unbuffered_input
from daq_app.watch.board import Board
from daq_app.watch.picture import Picture
from daq_app.watch.publisher import Publisher
from daq_app.watch.rig_site import RigSite
from daq_app.watch.server import Server
from daq_app.watch.sharing import Sharing

TICK_S = 0.1
LAST_WORDS_S = 4.0  # how long a broker may take over the end of a run
LAST_LOOK_S = 1.0  # lets the viewers see that the run has ended

Say = Callable[[str], None]
Ready = Callable[[list[str]], None]


def watch_session(path: Path, sharing: Sharing, stop: threading.Event, ready: Ready, say: Say) -> None:
    picture, said = Picture(path), set()
    site = RigSite(picture)
    publisher = Publisher(picture, sharing.broker, sharing.name, say) if sharing.broker else None
    delivered = publisher is None

    def publish() -> None:
        nonlocal delivered
        delivered = publisher is None or publisher.tick()

    def tick() -> None:
        try:
            site.tick(publish)
        except InputError as error:  # the page then shows its data growing old
            if str(error) not in said:
                said.add(str(error))
                say(str(error))

    with ExitStack() as stack:
        if publisher:
            stack.callback(lambda: publisher.close(abandoned=picture.status()["life"] in ("live", "quiet")))
        server = Server(site.pages, sharing.port, sharing.lan) if sharing.page else None
        if server:
            stack.callback(server.close)
        ready(server.urls if server else [])
        while not stop.wait(TICK_S):
            tick()
        began = time.monotonic()
        while (waited_s := time.monotonic() - began) < LAST_LOOK_S or not (
            delivered or waited_s > LAST_WORDS_S
        ):
            time.sleep(TICK_S)
            tick()
        if not delivered:
            say(
                f"The broker has not got everything. Send it later with `heatbench watch {path} --publish …`."
            )


def watch_broker(sharing: Sharing, stop: threading.Event, ready: Ready) -> None:
    assert sharing.broker
    board = Board()
    with ExitStack() as stack:
        server = Server(board.pages, sharing.port, sharing.lan)
        stack.callback(server.close)
        stack.callback(board.listen(sharing.broker))
        ready(server.urls)
        while not stop.wait(0.5):  # on Windows an endless wait is deaf to Ctrl-C
            pass


def stop_with_parent(stop: threading.Event) -> None:
    """The parent holds the other end of standard input, which closes however it ends."""
    pipe = unbuffered_input()

    def wait() -> None:
        pipe.read(1)
        stop.set()

    threading.Thread(target=wait, daemon=True).start()
