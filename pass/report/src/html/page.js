"use strict";

const report = JSON.parse(document.getElementById("data").textContent);

// Each kind of finding and its caption, the gravest first.
const ACCESSES = {
  "overrun": "out of bounds",
  "possible-overrun": "possibly out of bounds",
  "suppressed": "suppressed",
  "baselined": "in the baseline",
  "budget-spent": "over budget",
  "unknown-size": "size not known",
  "safe": "safe",
  "unreachable": "unreachable",
};
const CAPTIONS = {
  ...ACCESSES,
  "dependent-loop": "dependent loops",
  "unknown-loop": "unknown loops",
  "parallel-loop": "parallel loops",
  "requirement": "requirements",
  "nest": "nests",
};
const KINDS = Object.keys(CAPTIONS);
const ALARMS = KINDS.slice(0, 2);
const present = KINDS.filter((kind) => report.totals[kind]);
const shown = new Set(present);
// The browser lays out only those blocks of a source that are in sight.
const LINES_IN_BLOCK = 200;
const [main, search] = [document.querySelector("main"), document.getElementById("search")];

// Strings among the children become text nodes.
function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat(2)) if (child) node.append(child);
  return node;
}

const sentence = (text) => text.split("`").map((part, i) => (i % 2 ? element("code", {}, part) : part));
const address = (file, line) => "#" + new URLSearchParams(line ? { file, line } : { file });
const link = (file, line) => element("a", { href: address(file, line) }, line ? `${file}:${line}` : file);
const visible = (file) => file.findings.filter((finding) => shown.has(finding.kind));
const gravest = (findings) => KINDS.find((kind) => findings.some((finding) => finding.kind === kind)) ?? "";
const matching = () => report.files.filter((file) => file.name.toLowerCase().includes(search.value.trim().toLowerCase()));

function bar(totals) {
  const kinds = Object.keys(ACCESSES).filter((kind) => totals[kind]);
  const part = (kind) => ({ class: kind, style: `flex: ${totals[kind]}`, title: `${totals[kind]} ${CAPTIONS[kind]}` });
  return element("div", { class: "bar" }, kinds.map((kind) => element("i", part(kind))));
}

function card(finding, ...place) {
  return element("div", { class: `card ${finding.kind}` },
    element("b", {}, sentence(finding.title)), " ",
    element("small", {}, "in ", element("code", {}, finding.function), place),
    finding.details.map((detail) => element("div", {}, sentence(detail))),
    finding.related.map(({ file, line, text }) => element("div", {}, link(file, line), " ", sentence(text))));
}

function tiles(totals) {
  const count = (...kinds) => kinds.reduce((sum, kind) => sum + (totals[kind] ?? 0), 0);
  const tile = (kind, figure, caption) => element("div", { class: `panel ${kind}` }, element("b", {}, `${figure}`), caption);
  const [accesses, loops] = [count(...Object.keys(ACCESSES)), count("dependent-loop", "unknown-loop", "parallel-loop")];
  return element("div", { class: "tiles" },
    ALARMS.map((kind) => tile(count(kind) ? kind : "", count(kind), CAPTIONS[kind])),
    tile("safe", `${count("safe", "unreachable")} of ${accesses}`, "accesses proved in bounds"),
    tile("parallel-loop", `${count("parallel-loop")} of ${loops}`, "loops proved parallel"));
}

function overview() {
  const columns = present.filter((kind) => shown.has(kind));
  const row = ({ name, totals }) => element("tr", {},
    element("td", {}, link(name)),
    element("td", {}, bar(totals)),
    columns.map((kind) => element("td", { class: kind }, `${totals[kind] || ""}`)));
  const heading = element("tr", {}, ["file", "", ...columns.map((kind) => CAPTIONS[kind])].map((text) => element("th", {}, text)));
  const remark = (kind) => ({ file, message }) => element("div", { class: `card ${kind}` }, element("b", {}, file), element("pre", {}, message));
  const alarms = (kind) => matching().flatMap((file) =>
    visible(file).filter((finding) => finding.kind === kind).map((finding) => ({ ...finding, file: file.name })));
  const placed = (finding) => card(finding, " at ", link(finding.file, finding.line));
  // A file lists the findings of a group with the most urgent first.
  const members = Map.groupBy(alarms("possible-overrun"), (finding) => finding.group);
  const groups = report.groups.flatMap(({ file, others }, i) => {
    const all = members.get(i + 1) ?? [];
    const first = all.find((finding) => finding.file === file) ?? all[0];
    const rest = all.filter((finding) => finding !== first).map(placed);
    return first ? [element("div", {}, placed(first), rest.length && element("details", {}, element("summary", {}, sentence(others)), rest))] : [];
  });
  const section = (title, content) => (content.length ? [element("h2", {}, title), content] : []);
  return [
    element("h1", {}, "Overview"),
    tiles(report.totals),
    report.baseline && element("p", {}, `Since the baseline: ${report.baseline.new} new, ${report.baseline.gone} gone.`),
    ...section("Not analysed", report.failures.map(remark("overrun"))),
    ...section("Notes", report.notes.map(remark("unknown-size"))),
    ...section("Files", [element("div", { class: "panel" }, element("table", {}, heading, matching().map(row)))]),
    ...section("Overruns", alarms("overrun").map(placed)),
    ...section("Possible overruns by cause, the most urgent first", [...groups, ...(members.get(null) ?? []).map(placed)]),
  ];
}

// One line of source. Where accesses nest, as in a[b[i]], a character belongs to the shortest span around it.
function line(text, number, findings, isTarget) {
  const row = element("div", { "class": `line ${gravest(findings)}`, "data-number": number });
  const cards = element("div", {});
  const length = ({ span }) => span.end - span.start;
  const owners = new Array(text.length);
  const groups = Map.groupBy(findings.toSorted((a, b) => length(b) - length(a)), ({ span }) => `${span.start} ${span.end}`);
  for (const group of groups.values()) owners.fill(group, group[0].span.start, group[0].span.end);

  let opened;
  const marks = new Map();
  const toggle = (group) => {
    opened = opened === group ? undefined : group;
    cards.replaceChildren(...(opened ?? []).map((finding) => card(finding)));
    for (const [mark, own] of marks) mark.ariaExpanded = opened === own || opened === findings;
  };
  for (let start = 0, end = 1; start < text.length; end++) {
    const group = owners[start];
    if (end < text.length && owners[end] === group) continue;
    const click = () => toggle(group);
    const keydown = (event) => {
      if (!["Enter", " ", "Escape"].includes(event.key)) return;
      event.preventDefault();
      toggle(event.key === "Escape" ? undefined : group);
    };
    const piece = text.slice(start, end);
    const mark = group && element("mark", { "class": gravest(group), "tabindex": 0, "role": "button", "aria-expanded": false, click, keydown }, piece);
    if (mark) marks.set(mark, group);
    row.append(mark ?? piece);
    start = end;
  }
  row.classList.toggle("target", isTarget);
  if (isTarget) toggle(findings);
  return findings.length ? [row, cards] : [row];
}

// Links to the lines that have findings of one kind, which may be far apart.
function shortcuts(file, kind) {
  const lines = new Set(visible(file).filter((finding) => finding.kind === kind && finding.span).map(({ line }) => line));
  const links = [...lines].sort((a, b) => a - b).map((line) => [" ", element("a", { href: address(file.name, line) }, `${line}`)]);
  return lines.size && element("p", { class: `shortcuts ${kind}` }, element("b", {}, `${CAPTIONS[kind]}:`), links);
}

function source(file, target) {
  const byLine = Map.groupBy(visible(file), (finding) => (finding.span ? finding.line : "unplaced"));
  const rows = file.lines.map((text, i) => line(text, i + 1, byLine.get(i + 1) ?? [], i + 1 === target));
  const blocks = [...Map.groupBy(rows, (_, i) => Math.floor(i / LINES_IN_BLOCK)).values()];
  return [
    element("h1", {}, file.name),
    ALARMS.map((kind) => shortcuts(file, kind)),
    (byLine.get("unplaced") ?? []).map((finding) => card(finding, finding.line ? ` at line ${finding.line}` : "")),
    rows.length && element("div", { class: "panel source" },
      blocks.map((block) => element("div", { class: "block", style: `--lines: ${block.length}` }, block))),
  ];
}

const place = () => new URLSearchParams(location.hash.slice(1));
const currentFile = () => report.files.find((file) => file.name === place().get("file"));
// The overview is kept while a source is shown, so that the reader comes back to the same spot and the same open groups.
const home = { view: undefined, top: 0 };

function drawFiles() {
  const current = currentFile();
  const entry = (file) => element("a", { "href": address(file.name), "aria-current": file === current },
    ALARMS.toReversed().map((kind) => file.totals[kind] && element("span", { class: `badge ${kind}`, title: CAPTIONS[kind] }, `${file.totals[kind]}`)),
    file.name, bar(file.totals));
  const entries = matching().map(entry);
  document.getElementById("files").replaceChildren(element("div", {},
    element("a", { "href": "#", "aria-current": !current }, "Overview"),
    entries.length || !search.value ? entries : element("p", { role: "status" }, "No file matches.")));
}

function drawMain() {
  const current = currentFile();
  main.replaceChildren(current ? element("div", {}, source(current, +place().get("line"))) : (home.view ??= element("div", {}, overview())));
}

function navigate() {
  if (home.view?.isConnected) home.top = main.scrollTop;
  drawFiles();
  drawMain();
  const current = currentFile();
  document.title = current ? `${current.name} - octalias report` : "octalias report";
  main.scrollTo(0, current ? 0 : home.top);
  main.querySelector(".target")?.scrollIntoView({ block: "center" });
  // The link that had the focus is gone, and the keys that scroll should move what it led to.
  (main.querySelector(".target mark") ?? main).focus({ preventScroll: true });
}

for (const kind of present) {
  const change = ({ target }) => {
    if (target.checked) shown.add(kind);
    else shown.delete(kind);
    home.view = undefined;
    drawMain();
  };
  const box = element("input", { type: "checkbox", checked: "", change });
  document.getElementById("filters").append(element("label", { class: kind }, box, CAPTIONS[kind], element("b", {}, `${report.totals[kind]}`)));
}
search.addEventListener("input", () => {
  home.view = undefined;
  drawFiles();
  if (!currentFile()) drawMain();
});
window.addEventListener("hashchange", navigate);
// A link to the place that is already shown changes no address, but the reader may have scrolled away from it.
main.addEventListener("click", ({ target }) => target.closest("a")?.hash === location.hash && navigate());
navigate();
