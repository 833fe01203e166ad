"""Plans a traverse or reduces a table, as `cta traverse` and `cta profile` do."""

from typing import Any

from daq_app.gui.file_page import FilePage
from daq_app.gui.hotwire.profile.view import ProfileView
from daq_app.gui.hotwire.source_pages import BenchOrFileTabs, example
from daq_app.gui.hotwire.velocity.page import newest_calibration
from daq_app.gui.kit.export import CsvExport
from daq_app.gui.kit.layouts import column, form, panel, row
from daq_app.gui.kit.table import TextTable
from daq_app.gui.setup_page import SetupPage
from daq_app.hotwire.profile import plan, results
from daq_app.hotwire.profile.reduction import Station
from daq_app.hotwire.profile.table import PROFILE_COLUMNS, write_profiles
from daq_app.hotwire.record_names import is_folder
from daq_app.jobs.flow import CtaProfile, Profiles
from daq_app.plans.flow import Traverse
from daq_app.presentation.views import MainResult, ResultTable
from resources import resource_path

OF_A_LAYER = ("kappa", "log_intercept")
CALIBRATIONS = ("calibration", "calibration_after")
OF_RECORDS = ("positions", "air_temperature", "pressure", "gain", "offset")


class TraverseSetupPage(SetupPage):
    def __init__(self) -> None:
        introduction = (
            "Nothing moves until you have set the zero, and nothing beyond the bench file's travel."
        )
        lines = (
            "velocity uncertainty chord",
            "rate min_dwell free_stream",
            "air_temperature max_dwell viscosity",
            "pressure settle overheat",
            "wall_offset kappa log_intercept",
        )
        super().__init__(
            "Traverse a boundary layer or a wake",
            introduction,
            Traverse,
            "probe",
            "calibration positions",
            "kind curve",
            *lines,
        )
        self.fields["calibration"].set_path(newest_calibration() or example("calibration.toml"))
        self.fields.changed.connect(self._show_kind)
        self.bench_field.edit.textChanged.connect(self._show_kind)
        self._show_kind()

    def _refuse(self, message: str) -> None:
        advice = "This bench has no traverse. Add one with “Set up the bench…”; one moved by hand will do."
        super()._refuse(advice if "no [traverse]" in message else message)

    def _show_kind(self) -> None:
        kind = self.fields["kind"].value()
        self.fields["positions"].setPlaceholderText(
            "Such as " * bool(self.bench_field.path()) + plan.DEFAULT_POSITIONS[kind]
        )
        self.fields["uncertainty"].setPlaceholderText(f"{plan.DEFAULT_UNCERTAINTY_PERCENT[kind]:g}")
        self.fields.enable(("chord", "free_stream"), kind == "wake")
        self.fields.enable(OF_A_LAYER, kind != "wake")


class ProfileTablePage(FilePage):
    def __init__(self) -> None:
        hint = "Columns y and velocity and, optionally, station"
        super().__init__("Table of profiles", hint, PROFILE_COLUMNS, CtaProfile)
        self.offer_example(self.open_example)
        self.offer_folder("A folder with a record for each position, which its name gives")
        columns = self.fields.columns
        self._of_folder = panel(
            column(row((columns(*CALIBRATIONS), 1), columns("curve")), columns(*OF_RECORDS))
        )
        self.stations: list[Station] = []
        self.kind = self.fields["kind"]
        self.station_table = TextTable()
        self.station_table.itemSelectionChanged.connect(self._show_selected)
        self.csv = CsvExport(
            "profiles.csv", lambda path, comma: write_profiles(path, self.stations, comma), self.notice
        )
        self.view = ProfileView([(self.station_table, 1), row(self.badge, None, self.csv)])
        inputs = column(
            row((form(("Table", self.source)), 1), columns("kind"), columns("half")),
            columns("viscosity", "chord", "free_stream"),
            columns("wall_offset", *OF_A_LAYER, "wire_length"),
        )
        self.setLayout(column(inputs, self._of_folder, self.messages, (self.view, 1)))
        self.show_result(None)
        self.notice.info(
            "Choose a table of positions and velocities, or a folder with a record for each position."
        )

    def given(self) -> dict[str, Any]:
        self._offer_wake()
        return super().given()

    def _offer_wake(self) -> None:
        is_series = is_folder(path) if (path := self.file.path()) else False
        self._of_folder.setVisible(is_series)
        self.fields.enable((*CALIBRATIONS, "curve", *OF_RECORDS), is_series)
        self.fields.enable(("chord", "half"), self.kind.value() == "wake")
        self.fields.enable((*OF_A_LAYER, "wire_length"), self.kind.value() != "wake")

    def show_result(self, result: Profiles | None) -> None:
        self.stations, warnings = result or ([], [])
        tables = results.profile_tables(self.stations) if self.stations else []
        self.view.show_results([], tables, results.all_warnings(self.stations, warnings))
        self.view.show_stations(self.stations)
        self.view.turbulence_plot.setVisible(any(p.rms_m_s >= 0 for s in self.stations for p in s.used))
        self.station_table.clearSelection()
        self.station_table.show_table(tables[0] if tables else ResultTable("", [], []))
        self.csv.setEnabled(bool(self.stations))
        self.badge.setVisible(any(warning.code == "simulated" for warning in warnings))
        self._offer_wake()
        self._show_selected()

    def open_example(self) -> None:
        self.kind.setCurrentIndex(0)
        self.file.set_path(resource_path("examples", "profiles.csv"))

    def _show_selected(self) -> None:
        if not self.stations:
            self.view.show_main(MainResult("Momentum thickness θ", "mm, ± U95"), None)
            return
        index = self.station_table.selected_row()
        station = self.stations[-1 if index is None else index]
        self.view.show_main(results.main_result(station), station)


class ProfilePage(BenchOrFileTabs):
    def __init__(self) -> None:
        self.on_bench, self.from_table = TraverseSetupPage(), ProfileTablePage()
        super().__init__(self.on_bench, self.from_table, "From a table or a folder")
