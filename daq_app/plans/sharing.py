"""The options for sharing a session with those who watch it."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from daq_app.options.fields import File, Flag, Number, Text, Whole
from daq_app.options.model import Options
from daq_app.problems import InputError

if TYPE_CHECKING:
    from daq_app.watch.sharing import Sharing


class Serving(Options):
    lan: Annotated[bool, Flag("Network", "Serve the lab's network, not only this computer.")] = False
    port: Annotated[int, Whole("Port", "The page's port; 0 for any.", most=65535)] = 0
    publish: Annotated[str | None, Text("Broker", "Publish to this broker.", metavar="mqtt://HOST:PORT")] = (
        None
    )
    name: Annotated[str | None, Text("Name", "The name to publish under.", metavar="RIG")] = None
    ca_file: Annotated[Path | None, File("Certificate", "The certificate to trust for mqtts://.")] = None

    def with_page(self, page: bool) -> "Sharing | None":
        page = page or self.lan or bool(self.port)
        if not self.publish and (self.name or self.ca_file):
            raise InputError("--name and --ca-file belong to --publish mqtt://HOST:PORT.")
        if not (page or self.publish):
            return None
        from daq_app.watch.broker import Broker, check_rig_name
        from daq_app.watch.sharing import Sharing

        if not self.publish:
            return Sharing(page, self.port, self.lan)
        return Sharing(
            page, self.port, self.lan, Broker.of(self.publish, self.ca_file), check_rig_name(self.name)
        )


class ShareOptions(Serving):
    watch: Annotated[bool, Flag("Watch", "Serve a read-only page for phones.")] = False
    linger: Annotated[
        float,
        Number(
            "Linger",
            "For how long the page stays up after a run in the terminal has ended.",
            unit="min",
            least=0,
            most=10080,
        ),
    ] = 30.0

    def sharing(self) -> "Sharing | None":
        sharing = self.with_page(self.watch)
        return sharing and replace(sharing, linger_s=60 * self.linger)
