// Users' text only ever enters the page as a text node.
"use strict";
const dialog = document.getElementById("detail");
const rows = [...document.querySelectorAll("table.runs tbody tr")];
let details = null;

function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function table(head, body) {
  const row = (tag, cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, String(cell))));
  const lines = body.map((cells) => row("td", cells));
  return make("div", { className: "wide" }, make("table", {}, row("th", head), ...lines));
}

function show(number) {
  details ??= JSON.parse(document.getElementById("data").textContent);
  const run = details.runs[number];
  const parts = [make("h2", {}, run.run), make("p", {}, `${run.file}: ${run.status}`)];
  parts.push(...run.doubts.map((text) => make("p", { className: "doubt" }, text)));
  const instead = make("p", { className: "aside" }, run.instead);
  const onerror = ({ target }) => target.replaceWith(instead);
  const alt = `Signals, window and fit of ${run.run}`;
  parts.push(run.picture ? make("img", { src: run.picture, alt, onerror }) : instead);
  if (run.rows.length) {
    const head = ["", "value", "u", "95 % interval", "unit", "", "parts of u"];
    const body = run.rows.map((r) => [...r.slice(0, 5), details.meanings[r[0]], r[5]]);
    parts.push(make("h3", {}, "Results"), table(head, body));
    parts.push(...run.notes.map((text) => make("p", {}, text)));
    parts.push(make("h3", {}, "Settings"), make("p", {}, make("code", {}, run.settings)));
    parts.push(make("p", { className: "aside" }, "SHA-256 ", make("code", {}, run.sha256)));
  }
  dialog.lastElementChild.replaceChildren(...parts);
  dialog.showModal();
  dialog.scrollTop = 0;
}

function sort(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = heading.closest("table").tBodies[0];
  const order = new Intl.Collator(undefined, { numeric: true });
  const keyed = [...body.rows].map((row) => {
    const text = row.cells[heading.cellIndex].textContent.trim().replace(/^-$/, "");
    return { row, text, number: Number(text.split(" ")[0]) };
  });
  const numeric = keyed.every((key) => !Number.isNaN(key.number));
  const compare = (a, b) => (numeric ? a.number - b.number : order.compare(a.text, b.text));
  keyed.sort((a, b) => !a.text - !b.text || sign * compare(a, b));
  body.append(...keyed.map((key) => key.row));
}

function filter() {
  const words = document.getElementById("filter").value.toLowerCase().split(/\s+/);
  const status = document.getElementById("status").value;
  for (const row of rows) {
    const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
    row.hidden = (status && row.dataset.status !== status) || !words.every((w) => text.includes(w));
  }
  const count = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").value = count < rows.length ? `${count} of ${rows.length} shown` : "";
}

document.addEventListener("input", filter);
document.addEventListener("click", ({ target }) => {
  const run = target.closest("[data-run]");
  const heading = target.closest("table.runs th");
  if (run) show(Number(run.dataset.run));
  else if (heading) sort(heading);
  else if (target === dialog) dialog.close();
});
