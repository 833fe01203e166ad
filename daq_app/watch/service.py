"""The watching process: follows one session, and serves it, publishes it, or both."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from daq_app.problems import InputError
from daq_app.system.standard_input import unbuffered_input
from daq_app.watch.addresses import begin_lingering, earlier_address, keep_address, on_freed_port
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


def watch_session(
    path: Path,
    sharing: Sharing,
    stop: threading.Event,
    ready: Ready,
    say: Say,
    let_go: Callable[[], None] | None = None,
) -> None:
    """With `let_go`, it serves a run's own program, and calls that when the program need not wait."""
    picture = Picture(path)
    site = RigSite(picture)
    publisher = Publisher(picture, sharing.broker, sharing.name, say) if sharing.broker else None
    delivered, trouble = publisher is None, ""

    def publish() -> None:
        nonlocal delivered, trouble
        delivered = publisher is None or publisher.tick()
        if picture.trouble != trouble and (trouble := picture.trouble):
            say(trouble)

    with ExitStack() as serving, ExitStack() as publishing:
        if publisher:
            publishing.callback(
                lambda: publisher.close(abandoned=picture.status()["life"] in ("live", "quiet"))
            )
        server = (
            _server(path, picture.started, site, sharing, say, let_go is not None) if sharing.page else None
        )
        if server:
            serving.callback(server.close)
        ready(server.urls if server else [])
        while not stop.wait(TICK_S):
            site.tick(publish)
            if server and not server.is_alive:
                raise InputError("The page's server has stopped.")
        site.tick(publish)
        lingers = bool(server and let_go and sharing.linger_s and picture.status()["life"] == "ended")
        began = time.monotonic()
        while (waited_s := time.monotonic() - began) < LAST_LOOK_S * (not lingers) or not (
            delivered or waited_s > LAST_WORDS_S
        ):
            time.sleep(TICK_S)
            site.tick(publish)
        if not delivered:
            say(
                f"The broker has not got everything. Send it later with `heatbench watch {path} --publish …`."
            )
        publishing.close()
        if lingers and server and let_go:
            _linger(path, site, server, sharing.linger_s, say, let_go)


def _server(
    path: Path, started: str, site: RigSite, sharing: Sharing, say: Say, keeps_address: bool
) -> Server:
    port, token = earlier_address(path, started) if keeps_address else (0, "")
    port = sharing.port or port
    try:
        server = on_freed_port(port, lambda: Server(site.pages, port, sharing.lan, token))
    except InputError:
        if port == sharing.port:
            raise
        server = Server(site.pages, 0, sharing.lan)
        say(f"The run's earlier port is in use, so its page has a new address: {server.urls[0]}")
    if keeps_address:
        keep_address(path, started, server.port, server.token)
    return server


def _linger(
    path: Path, site: RigSite, server: Server, seconds: float, say: Say, let_go: Callable[[], None]
) -> None:
    """So that a phone that was locked still learns how the run has ended."""
    with suppress(OSError):
        marker, end = begin_lingering(server.port), time.monotonic() + seconds
        say(f"The page stays up for {seconds / 60:g} min, at {server.urls[0]}")
        let_go()
        while time.monotonic() < end and marker.exists() and path.exists():
            time.sleep(2 * TICK_S)
            site.tick(lambda: None)
        if time.monotonic() >= end or not path.exists():  # otherwise it may be the next server's by now
            marker.unlink(missing_ok=True)


def watch_broker(sharing: Sharing, stop: threading.Event, ready: Ready) -> None:
    assert sharing.broker
    board = Board()
    with ExitStack() as stack:
        server = on_freed_port(sharing.port, lambda: Server(board.pages, sharing.port, sharing.lan))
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
