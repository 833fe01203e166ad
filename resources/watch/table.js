// Shows tables on a narrow screen: the main result first, the row's name in view, and no cell in part.
import { element } from "./plot.js";

const NARROW = matchMedia("(max-width: 899px)"), WORDS_FROM = 24;
const resizing = new ResizeObserver((entries) => entries.forEach(({ target }) => fit(target)));

function mainFirst(lines, caption) {
  const main = lines[0].findIndex((header) => header.includes("±") || header === caption);
  const place = lines.length === 2 && /^[-−\d]*[.,]\d+$/.test(lines[1][0]) ? 0 : 1; // a lone row has no name
  return main <= 2 ? lines : lines.map((cells) => [...cells.slice(0, place), cells[main], ...cells.slice(place, main), ...cells.slice(main + 1)]);
}

// Half a number reads as another number, so a column shows whole or not at all.
function fit(scroller) {
  const rows = [...scroller.querySelectorAll("tr")], view = scroller.getBoundingClientRect();
  if (!rows.length || !view.width) return;
  const [name, ...columns] = [...rows[0].cells].map((cell) => cell.getBoundingClientRect());
  let before = 0, after = 0;
  scroller.style.scrollPaddingLeft = `${name.width}px`;
  columns.forEach(({ left, right, width }, i) => {
    const isBefore = left < name.right - 4, isAfter = right > view.right + 4;
    const isCut = (isBefore || isAfter) && width <= view.width - name.width;
    if (isAfter) after++;
    else if (isBefore) before++;
    if (rows[0].cells[i + 1].classList.contains("partial") !== isCut) rows.forEach((row) => row.cells[i + 1]?.classList.toggle("partial", isCut));
  });
  const [back, on] = scroller.previousElementSibling.children;
  back.textContent = before ? `◂ ${before} more` : "";
  on.textContent = after ? `${after} more column${after > 1 ? "s" : ""} ▸` : "";
}

function frame() {
  const scroller = element("div", "scroll");
  const buttons = [-1, 1].map((way) => Object.assign(element("button", ""), {
    onclick: () => scroller.scrollBy((way * scroller.clientWidth) / 2, 0),
  }));
  scroller.addEventListener("scroll", () => fit(scroller));
  resizing.observe(scroller);
  return element("figure", "", element("figcaption", ""), element("p", "more", ...buttons), scroller);
}

// The frames stay through an update, and with them the place that the viewer has scrolled to.
export function showTables(place, tables, caption, isNarrow = NARROW.matches) {
  while (place.children.length > tables.length) place.lastChild.remove();
  tables.forEach(({ title, headers, rows }, i) => {
    const figure = place.children[i] ?? place.appendChild(frame()), scroller = figure.lastChild, left = scroller.scrollLeft;
    const texts = [headers, ...rows].map((cells) => cells.map((cell) => String(cell ?? "—")));
    const line = (cells, row) => element("tr", "", ...cells.map((cell) => element(row ? "td" : "th", cell.length > WORDS_FROM ? "words" : "", cell)));
    figure.firstChild.textContent = title;
    scroller.replaceChildren(element("table", "", ...(isNarrow ? mainFirst(texts, caption) : texts).map(line)));
    scroller.scrollLeft = left;
    fit(scroller);
  });
}

export function asCsv(rows, decimalComma) {
  const cell = (value) => {
    const text = String(value ?? "");
    if (typeof value === "number") return decimalComma ? text.replace(".", ",") : text;
    return `"${(/^[=+\-@\t\r]/.test(text) ? "'" : "") + text.replaceAll('"', '""')}"`; // or a spreadsheet would run it
  };
  return new Blob(["\ufeff", rows.map((cells) => cells.map(cell).join(decimalComma ? ";" : ",")).join("\r\n")], { type: "text/csv" });
}
