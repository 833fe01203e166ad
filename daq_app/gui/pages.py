"""The pages that the menus offer: those that start a kind of session, and those that record nothing."""

from daq_app.experiments import EXCHANGER, EXPERIMENTS, TUNNEL, PageEntry

TOOLS, SESSIONS = "Too&ls", "Sessio&ns"
PAGES = {key: page for kind in EXPERIMENTS.values() for key, page in kind.pages.items()} | {
    "probes": PageEntry(TUNNEL, "Probe library", "hotwire.probes.page:LibraryPage"),
    "states_table": PageEntry(EXCHANGER, "Reduce a table of states", "exchanger.states.page:StatesTablePage"),
    "rig": PageEntry(EXCHANGER, "Describe a rig", "exchanger.rig_form.page:RigPage"),
    "steady": PageEntry(EXCHANGER, "Find steady periods in a log", "exchanger.steady.page:SteadyPage"),
    "fit": PageEntry(EXCHANGER, "Fit film coefficients", "exchanger.fit.page:FitPage"),
    "sessions": PageEntry(SESSIONS, "Browse all sessions", "studies.browser:BrowserPage"),
    "study": PageEntry(SESSIONS, "Study many sessions", "studies.page:StudyPage"),
    "queue": PageEntry(TOOLS, "Queue of runs", "queues.page:QueuePage"),
    "foil": PageEntry(TOOLS, "Heated foil", "foil.page:FoilPage"),
    "plate": PageEntry(TOOLS, "Plate sensor", "plate.page:PlatePage"),
}
