// The list of pairs, one page at a time, and the decisions that a person makes in it.

const PAGE = 50;
const ORDER = { possible: 0, accepted: 1, rejected: 2 };
// Doubtful pairs first, the nearest to the cut at the top; then accepted ones, the least sure first.
const pairs = [...data.links].sort((a, b) => ORDER[a.status] - ORDER[b.status]
  || (a.status === "accepted" ? 1 : -1) * (a.confidence - b.confidence));
let shown = pairs, current = 0, unsaved = false;

function searchable(pair) {
  const steps = pair.evidence.flatMap((n) => [evidence[n].left_value, evidence[n].right_value]);
  pair.text ??= [pair.source, pair.target, ...pair.labels, pair.about, ...steps].join("\n").toLowerCase();
  return pair.text;
}

function side(label, iri, about) {
  const name = /^https?:\/\//.test(iri)
    ? el("a", { href: iri, target: "_blank", rel: "noreferrer noopener", tabindex: -1 }, iri)
    : el("small", {}, iri);
  return el("th", {}, label, name, ...(about ? [el("small", {}, about)] : []));
}

function evidenceRow(step) {
  const compared = step.kind === "agreement" || step.kind === "clash";
  const value = (property, text) => el("td", {}, el("span", { class: "faint" }, `${property} `), text);
  // The reason names two neighbours better than their IRIs do, and some comparisons quote no values.
  const cells = compared && step.right_value && !step.reason.includes(" = ")
    ? [value(step.left_property, step.left_value), value(step.right_property, step.right_value)]
    : [el("td", { colspan: 2 }, step.reason)];
  const tone = { class: step.weight < 0 ? "against" : "for" };
  const kind = { agreement: "✓ agrees", clash: "✕ clashes" }[step.kind] ?? step.kind;
  return el("tr", { title: step.endpoint }, el("td", tone, kind), ...cells,
    el("td", tone, compared ? (step.weight > 0 ? "+" : "") + step.weight.toFixed(2) : ""));
}

function card(pair, index) {
  const button = (value, same) => {
    const node = el("button", { value, "aria-pressed": pair.same === same }, value);
    node.addEventListener("click", () => {
      current = index;
      mark(pair.same === same ? null : same);
    });
    return node;
  };
  const classes = [index === current && "current", pair.same === true && "right", pair.same === false && "wrong"];
  return el("article", { class: classes.filter(Boolean).join(" ") }, el("table", {},
    el("tr", {}, el("th", { class: pair.status }, `${pair.status} ${pair.confidence.toFixed(2)}`),
      side(pair.labels[0], pair.source), side(pair.labels[1], pair.target, pair.about),
      el("th", {}, button("right", true), button("wrong", false))),
    ...pair.evidence.map((n) => evidenceRow(evidence[n]))));
}

function render() {
  const first = current - (current % PAGE), page = shown.slice(first, first + PAGE);
  byId("pairs").replaceChildren(...page.map((pair, n) => card(pair, first + n)));
  byId("position").textContent = page.length
    ? `${number(first + 1)}–${number(first + page.length)} of ${number(shown.length)}` : "no pairs";
  byId("previous").disabled = first === 0;
  byId("next").disabled = first + PAGE >= shown.length;
  const marked = pairs.filter((pair) => pair.same !== null).length;
  byId("save").textContent = `Save ${number(marked)} decision${marked === 1 ? "" : "s"}`;
  byId("save").disabled = !marked;
}

function moveTo(index) {
  current = Math.max(0, Math.min(index, shown.length - 1));
  render();
  document.querySelector(".current")?.scrollIntoView({ block: "nearest" });
}

function mark(same, step = 0) {
  if (!shown.length) return;
  shown[current].same = same;
  unsaved = true;
  moveTo(current + step);
}

function applyFilter() {
  const words = byId("filter").value.toLowerCase().split(/\s+/).filter(Boolean), kind = byId("show").value;
  shown = pairs.filter((pair) => ["", pair.status, pair.same === null ? "unmarked" : "marked"].includes(kind)
    && words.every((word) => searchable(pair).includes(word)));
  current = 0;
  render();
  renderUnlinked(words);
}

function renderUnlinked(words) {
  const found = data.unlinked.filter((row) => words.every((word) => row.join("\n").toLowerCase().includes(word)));
  const more = found.length > PAGE ? `; the first ${PAGE} are shown, and the filter finds others` : "";
  byId("unlinked").hidden = !data.unlinked.length;
  byId("unlinked-count").textContent = `Sources with no link: ${number(found.length)}${more}`;
  byId("unlinked-rows").replaceChildren(...found.slice(0, PAGE).map(([iri, label, reason]) =>
    el("tr", {}, side(label, iri), el("td", { colspan: 2 }, reason))));
}

function save() {
  const decisions = pairs.filter((pair) => pair.same !== null)
    .map(({ source, target, same }) => ({ source, target, same }));
  const file = new Blob([JSON.stringify({ ...data.decisions, decisions }, null, 2)], { type: "application/json" });
  el("a", { href: URL.createObjectURL(file), download: "decisions.json" }).click();
  unsaved = false;
}

const KEYS = {
  j: () => moveTo(current + 1), ArrowDown: () => moveTo(current + 1),
  k: () => moveTo(current - 1), ArrowUp: () => moveTo(current - 1),
  y: () => mark(true, 1), n: () => mark(false, 1), u: () => mark(null),
  s: save, "/": () => byId("filter").focus(),
};
document.addEventListener("keydown", (event) => {
  if (event.target.matches("input") || (event.target.matches("select") && event.key.length > 1)) {
    if (event.key === "Escape" || event.key === "Enter") {
      event.preventDefault();
      event.target.blur();
    }
  } else if (Object.hasOwn(KEYS, event.key) && !(event.ctrlKey || event.metaKey || event.altKey)) {
    event.preventDefault();
    KEYS[event.key]();
  }
});
byId("filter").addEventListener("input", applyFilter);
byId("show").addEventListener("change", applyFilter);
byId("previous").addEventListener("click", () => moveTo(current - (current % PAGE) - PAGE));
byId("next").addEventListener("click", () => moveTo(current - (current % PAGE) + PAGE));
byId("save").addEventListener("click", save);
window.addEventListener("beforeunload", (event) => {
  if (unsaved && !byId("save").disabled) event.preventDefault();
});

const counts = Object.keys(STATUS_COLOURS).map((status) =>
  `${number(pairs.filter((pair) => pair.status === status).length)} ${status}`);
byId("title").textContent = `${data.job}: ${data.endpoints.join(data.job === "link" ? " → " : ", ")}`;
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
if (data.job !== "link") {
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
