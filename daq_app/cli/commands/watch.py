"""`heatbench watch`."""

import json
import sys
import threading
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import stderr
from daq_app.cli.plan_options import plan_command
from daq_app.cli.sharing import show_addresses
from daq_app.problems import InputError

if TYPE_CHECKING:
    from daq_app.plans.sharing import Serving

commands = typer.Typer()


@plan_command(commands, serving="sharing:Serving")
def watch(
    serving: "Serving",
    session: Annotated[
        Path | None, typer.Argument(help="A session or a queue's folder, which may still be recording.")
    ] = None,
    broker: Annotated[
        str | None, typer.Option(metavar="mqtt://HOST:PORT", help="Show every rig on this broker instead.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the address as one line of JSON.")] = False,
    no_page: Annotated[bool, typer.Option("--no-page", hidden=True)] = False,
    child: Annotated[bool, typer.Option("--child", hidden=True)] = False,
    linger_s: Annotated[float, typer.Option("--linger-s", hidden=True)] = 0.0,
) -> None:
    """Serve a read-only page of a session, or of all rigs on a broker, until Ctrl-C."""
    from daq_app.system.interrupts import catching_interrupts
    from daq_app.watch import service
    from daq_app.watch.broker import Broker
    from daq_app.watch.sharing import LET_GO, Sharing

    def ready(urls: list[str]) -> None:
        if as_json:
            typer.echo(json.dumps({"url": next(iter(urls), None), "urls": urls, "warnings": []}))
        else:
            show_addresses(urls, serving.lan)

    if (session is None) == (broker is None) or (broker and serving.publish):
        raise InputError("Give either a session, or --broker mqtt://HOST:PORT for all rigs on a broker.")
    stop = threading.Event()
    if child:
        service.stop_with_parent(stop)
    with catching_interrupts(lambda _attended: stop.set()):
        if broker:
            service.watch_broker(
                Sharing(True, serving.port, serving.lan, Broker.of(broker, serving.ca_file)), stop, ready
            )
        elif session and (sharing := serving.with_page(not no_page)):
            let_go = (lambda: print(LET_GO, file=sys.stderr, flush=True)) if child else None
            service.watch_session(
                session, replace(sharing, linger_s=linger_s), stop, ready, stderr.print, let_go
            )
