"""`heatbench manual`."""

from typing import Annotated

import typer

from daq_app.cli.conventions import JsonFlag, deliver, stdout
from daq_app.cli.window import window_obstacle

commands = typer.Typer()


@commands.command()
def manual(
    topic: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TOPIC]", help="A page, such as safety, or page#section. Else the contents."),
    ] = None,
    headless: Annotated[bool, typer.Option("--headless", help="Print the page in the terminal.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Open the manual. It needs no network."""
    from daq_app.system.manual import find_topic, page_names, page_text, title_of

    found = find_topic(" ".join(topic or ()))
    if not (headless or as_json or window_obstacle()):
        from daq_app.gui.application import run_manual

        raise typer.Exit(run_manual(found))
    page = found.partition("#")[0]
    text = page_text(page)
    result = {"topic": found, "title": title_of(page), "text": text, "topics": page_names()}
    deliver(result, as_json, lambda: _print(text))


def _print(text: str) -> None:
    from rich.markdown import Markdown

    if stdout.is_terminal:
        stdout.print(Markdown(text, hyperlinks=False), soft_wrap=False)
    else:
        typer.echo(text, nl=False)
