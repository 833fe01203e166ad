"""A gRPC channel for NI's client, which sets no deadlines of its own."""

from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

import grpc
import numpy as np
from google.protobuf.empty_pb2 import Empty
from google.protobuf.unknown_fields import UnknownFieldSet

from drivers.digitisers.digitiser import SlicedTimeout
from drivers.roles import InstrumentError

OPTIONS = [
    ("grpc.enable_http_proxy", 0),
    ("grpc.max_receive_message_length", -1),
    ("grpc.use_local_subchannel_pool", 1),  # or a new channel inherits the old one's back-off
]


class PatientChannel:
    """Once a call has gone unanswered, all later ones fail at once."""

    def __init__(self, host: str, port: int, timeout: SlicedTimeout) -> None:
        self.address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
        self._channel, self._timeout, self._dead = (
            grpc.insecure_channel(self.address, OPTIONS),
            timeout,
            False,
        )
        self.samples = np.empty(0)  # of the newest read, one channel after another

    def __getattr__(self, name: str) -> Any:
        return getattr(self._channel, name)

    def unary_unary(self, method: str, **options: Any) -> Callable[..., Any]:
        if method.endswith("/ReadAnalogF64"):
            options["response_deserializer"] = partial(self._keep_samples, options["response_deserializer"])
        return partial(self._call, self._channel.unary_unary(method, **options))

    def _call(self, method: Any, request: Any, metadata: Any = None) -> Any:
        if not self._dead:
            call = method.future(request, metadata=metadata)
            for seconds in self._timeout.slices(getattr(request, "timeout", 0.0)):
                try:
                    return call.result(seconds)
                except grpc.FutureTimeoutError:
                    continue
            call.cancel()
        self._dead = True
        raise InstrumentError(
            f"NI's gRPC server at {self.address} does not answer. Check that computer and the network."
        )

    def _keep_samples(self, parse: Callable[[bytes], Any], data: bytes) -> Any:
        """NI's client copies samples one by one. On the wire they are an array already, so it gets none."""
        fields = [(each.field_number, each.data) for each in UnknownFieldSet(Empty.FromString(data))]
        if [number for number, _ in fields] != [2, 3]:  # such as with a warning
            self.samples = np.array((reply := parse(data)).read_array)
            return reply
        self.samples = np.frombuffer(fields[0][1], "<f8")
        return SimpleNamespace(status=0, read_array=(), samps_per_chan_read=fields[1][1])
