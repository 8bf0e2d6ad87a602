// The list of rows, one page at a time, and the keys that work on it.

const PAGE = 50;
let shown = rows, current = 0, clicked = null;

function searchable(row) {
  row.text ??= [row.source, row.label, row.reason, ...cellsOf(row.source).map(([, cell]) => cell),
    ...row.options.flatMap((option) => [option.target, option.label, option.about,
      ...option.evidence.flatMap((n) => [evidence[n].left_value, evidence[n].right_value])])].join("\n").toLowerCase();
  return row.text;
}

function render() {
  const first = current - (current % PAGE), page = shown.slice(first, first + PAGE);
  byId("pairs").replaceChildren(...page.map((row, n) => card(row, first + n === current, (target, same) => {
    decide(row, target, same);
    moveTo(first + n);
  })));
  byId("position").textContent = page.length
    ? `${number(first + 1)}–${number(first + page.length)} of ${number(shown.length)}` : "no rows";
  byId("previous").disabled = first === 0;
  byId("next").disabled = first + PAGE >= shown.length;
  const count = decisions.size + strays.length;
  byId("save").textContent = `Save ${number(count)} decision${count === 1 ? "" : "s"}`;
  byId("save").disabled = !hasWork();
}

const cards = () => [...byId("pairs").children];

// Without drawing the page again, which would drop a selection or what is being typed.
function focusOn(node) {
  current += cards().indexOf(node) - (current % PAGE);
  for (const one of cards()) one.classList.toggle("current", one === node);
}

// The keys never act on a row that has been scrolled out of sight.
function followScroll() {
  const top = byId("toolbar").getBoundingClientRect().bottom;
  const share = (node) => {
    const box = node.getBoundingClientRect();
    return (Math.min(box.bottom, innerHeight) - Math.max(box.top, top)) / Math.min(box.height, innerHeight - top);
  };
  const seen = cards().filter((node) => share(node) >= 0.5);
  const node = cards()[current % PAGE];
  if (seen.length && !seen.includes(node) && !(node === clicked && share(node) > 0)) focusOn(seen[0]);
}

function moveTo(index) {
  current = Math.max(0, Math.min(index, shown.length - 1));
  render();
  document.querySelector(".current")?.scrollIntoView({ block: "nearest" });
}

// Answers for the current row, and moves on unless another of its links still waits for an answer.
function answer(target, same) {
  const row = shown[current];
  if (!row || !targetsOf(row).includes(target)) return;
  decide(row, target, same);
  const waits = row.options.some((x) => ["accepted", "possible"].includes(x.status) && verdict(row, x.target) === null);
  moveTo(current + (same || target === NONE || !waits ? 1 : 0));
}

function firstOpen() {
  const row = shown[current], options = row?.options ?? [];
  return (options.find((option) => verdict(row, option.target) !== false) ?? options[0])?.target;
}

// With no answer to take back, it is that of an earlier run which the person means.
function undo() {
  if (!steps.length) return clearRow();
  const row = takeBack();
  if (!shown.includes(row)) {
    byId("filter").value = byId("show").value = "";
    applyFilter();
  }
  moveTo(shown.indexOf(row));
}

function clearRow() {
  if (shown[current]) clear(shown[current]);
  moveTo(current);
}

function applyFilter() {
  const words = byId("filter").value.toLowerCase().split(/\s+/).filter(Boolean), kind = byId("show").value;
  const kinds = (row) => ["", ...row.options.map((option) => option.status), isMarked(row) ? "marked" : "unmarked",
    row.reason && "unlinked", row.question !== undefined && "worth asking", row.changed && "changed"];
  shown = rows.filter((row) => kinds(row).includes(kind) && words.every((word) => searchable(row).includes(word)));
  current = 0;
  render();
}

function save() {
  refresh();
  if (!hasWork()) return;
  const file = new Blob([JSON.stringify(decisionsFile(), null, 2)], { type: "application/json" });
  el("a", { href: URL.createObjectURL(file), download: "decisions.json" }).click();
  isSaved = true;
}

const KEYS = {
  j: () => moveTo(current + 1), ArrowDown: () => moveTo(current + 1),
  k: () => moveTo(current - 1), ArrowUp: () => moveTo(current - 1),
  y: () => answer(firstOpen(), true), n: () => answer(firstOpen(), false), x: () => answer(NONE, false),
  p: () => document.querySelector(".current .paste")?.focus(), u: undo, c: clearRow,
  s: save, "/": () => byId("filter").focus(),
};
for (let n = 1; n < 10; n++) KEYS[n] = () => answer(shown[current]?.options[n - 1]?.target, true);
document.addEventListener("keydown", (event) => {
  if (event.target.matches("input") || (event.target.matches("select") && event.key.length > 1)) {
    if (event.key === "Escape" || event.key === "Enter") {
      event.preventDefault();
      event.target.blur();
    }
  } else if (Object.hasOwn(KEYS, event.key) && !(event.ctrlKey || event.metaKey || event.altKey)) {
    event.preventDefault();
    followScroll();
    KEYS[event.key]();
  }
});
byId("filter").addEventListener("input", applyFilter);
byId("show").addEventListener("change", applyFilter);
byId("previous").addEventListener("click", () => moveTo(current - (current % PAGE) - PAGE));
byId("next").addEventListener("click", () => moveTo(current - (current % PAGE) + PAGE));
byId("save").addEventListener("click", save);
window.addEventListener("beforeunload", (event) => {
  if (atRisk && !isSaved) event.preventDefault();
});
window.addEventListener("scroll", followScroll);
window.addEventListener("storage", () => {
  refresh();
  render();
});
for (const kind of ["pointerdown", "click", "focusin"]) {
  byId("pairs").addEventListener(kind, (event) => {
    const node = event.target.closest("article");
    if (node?.isConnected) focusOn(clicked = node);
  });
}

for (const part of document.querySelectorAll(".by-row")) part.hidden = !BY_ROW;
const counts = Object.keys(STATUS_COLOURS).map((status) =>
  `${number(data.links.filter((link) => link.status === status).length)} ${status}`);
byId("title").textContent = `${data.job}: ${data.endpoints.join(BY_ROW ? " → " : ", ")}`;
byId("summary").textContent = `${counts.join(", ")} · method ${data.method} · `
  + `${number(data.cost.requests)} requests, ${data.cost.seconds.toFixed(1)} s · ${data.tool}`;
if (data.expected_wrong) {
  byId("remarks").append(el("p", { class: "faint" },
    `By their confidences, about ${data.expected_wrong.toFixed(1)} of the accepted links are wrong.`));
}
if (data.expected_missed) {
  byId("remarks").append(el("p", { class: "faint" },
    `About ${data.expected_missed.toFixed(1)} right links are not among the accepted.`));
}
byId("remarks").append(...data.gaps.map((gap) => el("p", { class: "gap" }, `Incomplete: ${gap}`)));
if (data.notes.length) {
  byId("remarks").append(el("details", { class: "faint" }, el("summary", {}, `Notes (${data.notes.length})`),
    ...data.notes.map((note) => el("p", {}, note))));
}
if (data.changes) drawChanges(data.changes);
if (!BY_ROW) {
  drawIdentity((iri) => {
    byId("filter").value = iri;
    applyFilter();
    moveTo(0);
  });
}
if (data.learnt) {
  drawLearnt(data.learnt);
  if (data.learnt.alignment.length) drawAlignment(data.learnt.alignment);
  drawHistogram(data.learnt.threshold);
}
applyFilter();
