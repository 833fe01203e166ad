"""The jobs on an exchanger's tables of states, and on its logs."""

from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from daq_app.exchanger.campaign.log_folder import reduce_source
from daq_app.exchanger.fit import request as asked
from daq_app.exchanger.fit.data import Area, FitData
from daq_app.exchanger.fit.fit import Fit, fit_films
from daq_app.exchanger.fit.results import fit_json, fit_summary, fit_tables
from daq_app.exchanger.fit.sources import load_fit_data
from daq_app.exchanger.flow_unit import FlowUnit
from daq_app.exchanger.rig import Rig, load_rig
from daq_app.exchanger.states.choices import EXCLUDE, in_litres_per_hour
from daq_app.exchanger.states.own_results import own_tables
from daq_app.exchanger.states.results import result_tables
from daq_app.exchanger.states.table import ReducedTable
from daq_app.exchanger.steady.log import SteadyLog, find_periods, parse_channels
from daq_app.jobs.job import Outcome, TableJob, path_of
from daq_app.options.fields import Choice, Listed, Number, Repeated, Text, whole_numbers
from daq_app.options.model import Options
from daq_app.physics.double_pipe import Arrangement, Duty
from daq_app.physics.duct_flow import Correlation
from daq_app.physics.steady import DEFAULT_SLOWEST_S, DEFAULT_TOLERANCE_K
from daq_app.plans.exchanger import Campaign
from daq_app.presentation.views import ResultTable
from daq_app.problems import InputError
from daq_app.tables.options import Progress, no_progress

OF_RIG = Campaign.kinds()
FORMS = 'power, schluender, schmidt, or a formula such as "c * Re**n * Pr**(1/3)".'
IF_CONSTANT = "If it is constant"
AREAS = {"inner": "Inner area", "mean": "Mean area", "outer": "Outer area"}


class RigOptions(Options):
    rig: Annotated[str | Path | None, OF_RIG["rig"]] = None
    flow: Annotated[Arrangement | None, OF_RIG["flow"]] = None
    hot_flow: Annotated[float | str | None, replace(OF_RIG["hot_flow"], empty=IF_CONSTANT)] = None
    cold_flow: Annotated[float | str | None, replace(OF_RIG["cold_flow"], empty=IF_CONSTANT)] = None

    @property
    def flows_l_h(self) -> tuple[float | None, float | None]:
        unit = FlowUnit()
        with suppress(InputError):  # a finned cooler has no unit, and a faulty file is explained later
            unit = load_rig(path_of(self.rig)).shown_flow
        hot, cold = (in_litres_per_hour(flow, unit) for flow in (self.hot_flow, self.cold_flow))
        return hot, cold


class ExchangerReduce(TableJob, RigOptions):
    """`exchanger reduce`: reduce a table of states to duties, k and film coefficients, beside the theory."""

    duty: Annotated[Duty, OF_RIG["duty"]] = Campaign.default_of("duty")
    exclude: Annotated[str | Sequence[int] | Set[int] | None, EXCLUDE] = None
    correlation: Annotated[Correlation | None, OF_RIG["correlation"]] = None

    def loaded_rig(self) -> Rig:
        return (
            load_rig(path_of(self.rig), self.flow)
            .with_flows(*self.flows_l_h)
            .with_correlation(self.correlation)
        )

    def run(self, table: Path, /, progress: Progress = no_progress) -> Outcome[ReducedTable]:
        rig = self.loaded_rig()
        reduced = reduce_source(table, rig, self.duty, self.read_options(), whole_numbers(self.exclude))
        rig = reduced.rig
        about = [f"{rig.describe([state.flow for state in reduced.states])}; {reduced.duty} duty."]
        if self.rig is None:
            about.append("k, Re and the theory hold for this built-in rig only; for another, add --rig FILE.")
        shown = _spaced(
            [*about, "\n".join(reduced.assumptions)],
            [*result_tables(rig, reduced.states), *own_tables(reduced.own_results)],
        )
        return Outcome(reduced, reduced.as_json(), shown)


class ExchangerFit(TableJob, RigOptions):
    """`exchanger fit`: separate k into the two film coefficients, for a table of states or a session."""

    method: Annotated[
        asked.Method | None,
        Choice(
            "Method",
            "Default: gram-schmidt, or wilson for a rig without Re.",
            titles=asked.METHOD_NAMES,
            empty="Default for this rig",
        ),
    ] = None
    duty: Annotated[Duty, OF_RIG["duty"]] = "mean"
    exclude: Annotated[str | Sequence[int] | Set[int] | None, EXCLUDE] = None
    inner_form: Annotated[str | None, Text("Nu inside", f"Nu inside the tube: {FORMS}", metavar="FORM")] = (
        None
    )
    outer_form: Annotated[
        str | None, Text("Nu outside", "Nu in the annulus or on the fins.", metavar="FORM")
    ] = None
    free: Annotated[
        str | Sequence[str] | None, Listed("Free", "The constants to fit, or none.", metavar="A,B")
    ] = None
    set: Annotated[
        Mapping[str, float] | Sequence[str],
        Repeated("Value", "Fix a constant, or start it there if it is free.", metavar="NAME=VALUE"),
    ] = ()
    bound: Annotated[
        Mapping[str, tuple[float | None, float | None]] | Sequence[str],
        Repeated("Bounds", "Bound a constant; one end may be empty.", metavar="NAME=LOW:HIGH"),
    ] = ()
    tie: Annotated[Sequence[str], Repeated("Ties", 'Such as "n_cold<=n_hot" or "c_hot*n_hot**2<0.02".')] = ()
    area: Annotated[Area, Choice("k on the", "The area that k is on.", titles=AREAS)] = asked.FitRequest.area

    def data(self, source: Path) -> FitData:
        choices = self.duty, self.read_options(), self.flows_l_h, whole_numbers(self.exclude)
        return load_fit_data(source, path_of(self.rig), self.flow, *choices)

    def request(self) -> asked.FitRequest:
        limits = [*map(asked.parse_bound, self.bound), *map(asked.parse_tie, self.tie)]
        return asked.FitRequest(
            method=self.method,
            inner_form=asked.parse_form(self.inner_form),
            outer_form=asked.parse_form(self.outer_form),
            free=None if self.free is None else asked.parse_free(str(self.free) or "none"),
            values=asked.parse_values(self.set),
            limits=tuple(limit for some in limits for limit in some),
            area=self.area,
        )

    def run(self, source: Path, /, progress: Progress = no_progress) -> Outcome[Fit]:
        request = self.request()
        fit = fit_films(data := self.data(source), request)
        return Outcome(fit, fit_json(fit), _spaced([*fit_summary(fit), *data.assumptions], fit_tables(fit)))


class ExchangerSteady(TableJob):
    """`exchanger steady`: find the steady periods of a log, as they would have been declared live."""

    channels: Annotated[
        str | Sequence[str] | None,
        Listed(
            "Cha&nnels",
            "The channels to judge. Default: all temperatures.",
            metavar="A,B",
            empty="All temperatures",
        ),
    ] = None
    tolerance: Annotated[
        float, Number("Toleran&ce", "How near to its final value each channel's mean must be.", unit="K")
    ] = DEFAULT_TOLERANCE_K
    slowest: Annotated[
        float,
        Number("Slo&west lag", "The slowest time constant, which bounds what a drift can add.", unit="s"),
    ] = DEFAULT_SLOWEST_S

    def run(self, log: Path, /, progress: Progress = no_progress) -> Outcome[SteadyLog]:
        channels = parse_channels(str(self.channels or ""))
        found = find_periods(log, channels, self.tolerance, self.read_options(), self.slowest)
        return Outcome(found, found.as_json(), [found.table()] if found.periods else [])


def _spaced(lines: Iterable[str], tables: Iterable[ResultTable]) -> list[ResultTable | str]:
    shown: list[ResultTable | str] = [*lines]
    for table in tables:
        shown += ["", table]
    return shown
