// Asks for the whole picture again and again. So nothing can be lost or doubled, and reconnecting needs no code.
import { element, plot } from "./plot.js";
import { asCsv, showTables } from "./table.js";

const POLL_MS = 300, BOARD_POLL_MS = 1000, PATIENCE_MS = 5000, CUT_FROM_S = 3, GONE_FROM_S = 60, OLD_READING_S = 30;
const DECIMAL_COMMA = (1.5).toLocaleString().includes(","), CSV = DECIMAL_COMMA ? "results-comma.csv" : "results.csv";
const byId = (id) => document.getElementById(id);
const cards = new Map(), shown = {};
let live = null, heardAt = 0, calls = null, audio = null, details = null, refusal = 0;

async function ask(name) {
  const answer = await fetch(name, { signal: AbortSignal.timeout?.(PATIENCE_MS) });
  if (!answer.ok) throw Object.assign(new Error(answer.statusText), { status: answer.status });
  return answer;
}

const get = async (name) => (await ask(name)).json();

function duration(seconds) {
  const [unit, size] = seconds < 90 ? ["s", 1] : seconds < 5400 ? ["min", 60] : seconds < 172800 ? ["h", 3600] : ["days", 86400];
  return `${Math.round(seconds / size)} ${unit}`;
}

function reading({ channel, label, value, unit, lab_value, lab_unit, time_s }, status) {
  const [number, shownUnit] = unit === "A" ? [1000 * value, "mA"] : [lab_value ?? value, lab_unit ?? unit ?? ""];
  const digits = { "°C": 2, mA: 2, "l/h": 0, "l/min": 2 }[shownUnit];
  const text = typeof value !== "number" ? "—" : digits === undefined ? number.toPrecision(4) : number.toFixed(digits);
  const before = status.time_s - time_s;
  const age = before > OLD_READING_S ? [element("small", "", `${duration(before)} earlier`)] : [];
  return element("div", "", element("dt", "", String(label ?? String(channel).replaceAll("_", " "))), element("dd", "", `${text} ${shownUnit}`, ...age));
}

function lifeInWords(status, silentS) {
  const age = typeof status.age_s === "number" ? `${duration(status.age_s + silentS)} old` : "of unknown age";
  const state = status.life === "ended" ? "■ Ended" : silentS > CUT_FROM_S ? "✖ No connection"
    : { live: "● Live", dead: "✖ Dead" }[status.life] ?? "⚠ No new data";
  return `${state} · newest data ${age}`;
}

function showRig({ name, status, readings, warning }, silentS) {
  if (!cards.has(name)) {
    const made = byId("rig").content.firstElementChild.cloneNode(true);
    made.querySelector("details").open = !live.board;
    cards.set(name, made);
  }
  const card = cards.get(name), part = (selector) => card.querySelector(selector);
  const say = (selector, text) => part(selector).textContent !== String(text || "") && (part(selector).textContent = text || "");
  const states = {
    quiet: status.life === "quiet", dead: status.life === "dead", cut: silentS > CUT_FROM_S && status.life !== "ended",
    alarmed: status.alarms > 0, prompted: status.prompt != null, steady: status.steady === true,
    ended: status.life === "ended", finished: status.phase === "finished", failed: status.phase === "failed",
  };
  for (const [state, holds] of Object.entries(states)) card.classList.toggle(state, holds);
  say("h1", [name, status.title].filter(Boolean).join(" · "));
  part(".simulated").hidden = !status.simulated;
  say(".life", lifeInWords(status, silentS));
  say(".must", status.must_do);
  say(".twin", warning);
  say(".alarm", status.alarm && `⚠ Alarm: ${status.alarm}`);
  say(".action", (states.prompted && !states.dead ? "➜ " : "") + (status.must_do?.includes?.(status.action) ? "" : status.action ?? ""));
  part(".progress").hidden = !(status.total > 0);
  Object.assign(part("progress"), { max: Number(status.total) || 1, value: Number(status.done) || 0 });
  say(".progress span", `${status.done} of ${status.total}`);
  part(".result").hidden = !status.result_text;
  say(".caption", status.result_caption);
  say(".number", status.result_text + (status.result_doubtful ? " ⚠" : ""));
  say(".unit", status.result_unit);
  say(".detail", status.result_detail);
  say(".steadiness", status.life === "live" && !states.cut ? status.steadiness : "");
  say(".note", live.board && status.note && `Notes\n${status.note}`);
  if (part("details").open) part(".readings").replaceChildren(...readings.map((each) => reading(each, status)));
  return card;
}

// It stays on screen, wherever the page is scrolled to.
function banner(silentS, isOver) {
  if (refusal === 404) return "This link has ended, and what you see is old. Ask for the new QR code.";
  if (!live) return "Connecting…";
  if (silentS > CUT_FROM_S) {
    if (isOver) return "The run has ended, and so has this link. What you see is its last state.";
    const remedy = silentS > GONE_FROM_S ? "If the run was shared anew, this link has ended: ask for the new QR code." : "Trying again…";
    return `${refusal ? "No answer from the session" : "No connection"} for ${duration(silentS)}. What you see is old. ${remedy}`;
  }
  if (live.board) return live.trouble || (live.rigs.length ? "" : "No rig has published yet.");
  const { status } = live.rigs[0];
  return ["quiet", "dead"].includes(status.life) ? lifeInWords(status, silentS) : "";
}

function show() {
  const silentS = (Date.now() - heardAt) / 1000, isOver = live?.rigs.every((rig) => rig.status.life === "ended") && !live.board;
  byId("link").textContent = banner(silentS, isOver);
  byId("link").classList.toggle("over", Boolean(isOver));
  if (!live) return;
  document.body.classList.toggle("board", Boolean(live.board));
  byId("download").hidden = Boolean(live.board) || (silentS > CUT_FROM_S && !shown.csv);
  const wanted = live.rigs.map((rig) => showRig(rig, silentS)), rigs = byId("rigs");
  if (wanted.length !== rigs.children.length || wanted.some((card, i) => card !== rigs.children[i])) {
    const scrolled = [...rigs.querySelectorAll(".scroll")].map((each) => [each, each.scrollLeft]);
    rigs.replaceChildren(...wanted);
    for (const [each, left] of scrolled) each.scrollLeft = left;
  }
  callAttention(silentS > PATIENCE_MS / 500 && !isOver);
}

function callAttention(isCut) {
  const now = new Set(live.rigs.flatMap(({ name, status }) => [
    ...String(status.alarm ?? "").split("\n").filter(Boolean), status.prompt != null && `prompt ${status.prompt}`, status.life === "dead" && "dead",
    status.phase === "failed" && "failed", status.must_do, isCut && "cut",
  ].filter(Boolean).map((call) => `${name} ${call}`)));
  if (calls && [...now].some((call) => !calls.has(call))) beep();
  calls = now;
}

function beep() {
  if (!byId("sound").checked) return;
  audio ??= new AudioContext(); // a browser allows it only after the tap on the box
  for (const delay of [0, 0.3]) {
    const tone = new OscillatorNode(audio, { frequency: 880 });
    tone.connect(audio.destination);
    tone.start(audio.currentTime + delay);
    tone.stop(audio.currentTime + delay + 0.15);
  }
}

function showAnalysis({ figures, tables, warnings, notes }) {
  byId("figures").replaceChildren(...figures.map(plot));
  showTables(byId("tables"), tables, live.rigs[0].status.result_caption);
  byId("warnings").replaceChildren(...warnings.map((words) => element("li", "", words)));
  byId("notes").replaceChildren(...notes.map((words) => element("li", "", words)));
}

// A rig of an earlier release publishes no short table, so its results can only be downloaded.
function showPublishedResults({ name, status, results, table, table_title, is_cut }) {
  const open = cards.get(name)?.querySelector("details[open]");
  if (!open) return;
  const place = open.querySelector(".results"), button = open.querySelector(".download");
  const [headers, ...rows] = String(table).split("\n").map((line) => line.split("\t"));
  if (place.dataset.shown !== String(table)) showTables(place, table ? [{ title: table_title, headers, rows }] : [], status.result_caption, true);
  place.dataset.shown = table;
  button.hidden = !results.length;
  button.textContent = is_cut ? `The newest ${results.length} results (CSV)` : "Results (CSV)";
  button.onclick = () => {
    const keys = [...new Set(results.flatMap(Object.keys))].filter((key) => key !== "source");
    const href = URL.createObjectURL(asCsv([keys, ...results.map((row) => keys.map((key) => row[key]))], DECIMAL_COMMA));
    Object.assign(element("a", ""), { href, download: `${name}.csv` }).click();
  };
}

async function refresh() {
  const withResults = live?.board && document.querySelector("details[open]");
  live = await get(withResults ? "state.json" : "live.json");
  heardAt = Date.now();
  show();
  if (withResults) live.rigs.forEach(showPublishedResults);
  if (!live.board) details ??= refreshDetails().catch(() => {}).finally(() => (details = null));
}

// Beside the polling, which a slow plot must not hold up.
async function refreshDetails() {
  if (shown.analysis !== live.analysis) {
    const analysis = await get("analysis.json");
    showAnalysis(analysis);
    shown.analysis = analysis.version;
  }
  const isWhole = byId("whole").checked, version = `${live.traces} ${isWhole}`;
  if (shown.traces !== version) {
    const { figures, caption, has_choice } = await get(isWhole ? "traces-whole.json" : "traces.json");
    byId("traces").replaceChildren(...figures.map(plot));
    byId("span").hidden = !figures.length;
    byId("span").firstChild.textContent = caption;
    byId("span").lastChild.hidden = !has_choice;
    shown.traces = version;
  }
  const ended = live.rigs[0].status.life === "ended" ? live.analysis : undefined;
  if (shown.csv !== ended) { // fetched ahead, so that the download outlasts the server
    byId("download").href = ended ? URL.createObjectURL(await (await ask(CSV)).blob()) : CSV;
    shown.csv = ended;
  }
}

async function poll() {
  refusal = await refresh().then(() => 0, (error) => error.status ?? 0);
  setTimeout(poll, live?.board ? BOARD_POLL_MS : POLL_MS);
}

byId("download").href = CSV;
byId("sound").addEventListener("change", beep);
document.addEventListener("visibilitychange", show);
setInterval(show, 1000);
poll();
