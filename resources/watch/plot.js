// Draws a Figure as SVG. A series has the colour, symbol and dashes that it has in the window.
const COLOURS = ["#0a84cf", "#d55e00", "#009e73", "#cc79a7", "#d99700", "#56b4e9"];
const DASHES = ["", "7 4", "2 3", "7 3 2 3", "7 3 2 3 2 3", "11 4"];
const SYMBOLS = ["m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0", "m-3-3h6v6h-6z", "m0-4l4 7h-8z", "m0-4l4 4l-4 4l-4-4z", "m0 4l4-7h-8z"];
const WIDTH = 400, HEIGHT = 230, RIGHT = 380, TOP = 8, BOTTOM = 190;
const TITLE_WIDTH = 24, DIGIT_WIDTH = 8, LEAST_LEFT = 56;

// Text only ever becomes a text node, so a name or a note cannot become markup.
export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function axis(values, from, to, logarithmic) {
  const scaled = logarithmic ? Math.log10 : (value) => value;
  let low = Infinity, high = -Infinity;
  for (const value of values.map(scaled).filter(Number.isFinite)) {
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (low > high) [low, high] = [0, 1];
  const margin = 0.05 * (high - low) || 0.05 * Math.abs(high) || 1;
  [low, high] = [low - margin, high + margin];
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  let step = [1, 2, 5, 10].find((factor) => factor * power >= (high - low) / 5) * power;
  if (logarithmic && high - low > 2) step = Math.ceil(step);
  const ticks = [];
  for (let n = Math.ceil(low / step); n * step <= high && ticks.length < 12; n++) {
    ticks.push(logarithmic ? Number((10 ** (n * step)).toPrecision(2)) : Number((n * step).toPrecision(12)));
  }
  return { ticks, at: (value) => (value === null ? NaN : from + ((scaled(value) - low) / (high - low)) * (to - from)) };
}

function label(value) {
  const size = Math.abs(value);
  return size && (size < 1e-3 || size >= 1e6) ? value.toExponential() : String(value);
}

const longest = (ticks) => Math.max(0, ...ticks.map((tick) => label(tick).length));

function look(series, points, bars = "") {
  const colour = COLOURS[series.look % COLOURS.length], isLine = series.style === "line";
  let path = "", joined = false;
  for (const [x, y] of points) {
    const known = Number.isFinite(x + y);
    if (known) path += `${joined && isLine ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}${isLine ? "h0" : SYMBOLS[series.look % SYMBOLS.length]}`;
    joined = known;
  }
  const dashes = isLine ? DASHES[series.dash % DASHES.length] : "";
  return shape("g", { stroke: colour, "stroke-width": 1.5, "stroke-linecap": "round" },
    shape("path", { d: bars, "stroke-width": 1 }),
    shape("path", { d: path, fill: series.style === "points" ? colour : "none", "stroke-dasharray": dashes }));
}

export function plot(figure) {
  const ends = (series) => series.y.flatMap((y, i) => (y === null ? [] : [y - (series.error?.[i] ?? 0), y + (series.error?.[i] ?? 0)]));
  const y = axis(figure.series.flatMap(ends), BOTTOM, TOP, figure.logarithmic);
  const left = Math.max(LEAST_LEFT, TITLE_WIDTH + DIGIT_WIDTH * longest(y.ticks));
  const x = axis(figure.series.flatMap((series) => series.x.filter((value) => value !== null)), left, RIGHT, figure.logarithmic || figure.logarithmic_x);
  const every = Math.ceil((DIGIT_WIDTH * (longest(x.ticks) + 1) * x.ticks.length) / (RIGHT - left));
  const svg = shape("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": figure.title });
  const text = (words, attributes) => svg.append(shape("text", { "text-anchor": "middle", ...attributes }, words));
  for (const [i, tick] of x.ticks.entries()) {
    svg.append(shape("path", { class: "grid", d: `M${x.at(tick)} ${TOP}V${BOTTOM}` }));
    if (i % every === 0) text(label(tick), { x: x.at(tick), y: BOTTOM + 15 });
  }
  for (const tick of y.ticks) {
    svg.append(shape("path", { class: "grid", d: `M${left} ${y.at(tick)}H${RIGHT}` }));
    text(label(tick), { x: left - 4, y: y.at(tick) + 4, "text-anchor": "end" });
  }
  text(figure.x_label, { x: (left + RIGHT) / 2, y: HEIGHT - 6 });
  text(figure.y_label, { class: "title", transform: `translate(11 ${(TOP + BOTTOM) / 2 + 8}) rotate(-90)` });
  const legend = element("p", "legend");
  for (const series of figure.series) {
    const bars = (series.error ?? []).map((error, i) => [x.at(series.x[i]), y.at(series.y[i] - error), y.at(series.y[i] + error), series.y[i] ?? NaN])
      .filter((bar) => bar.every(Number.isFinite)).map(([at, low, high]) => `M${at} ${low}V${high}`);
    svg.append(look(series, series.x.map((value, i) => [x.at(value), y.at(series.y[i])]), bars.join("")));
    const sample = series.style === "line" ? [[1, 7], [29, 7]] : [[15, 7]];
    if (series.name && series.x.length) legend.append(element("span", "", shape("svg", { viewBox: "0 0 30 14" }, look(series, sample)), " ", series.name));
  }
  return element("figure", "", element("figcaption", "", figure.title), svg, legend);
}
