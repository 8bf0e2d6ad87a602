// One row as a card: the source on the left, and its options on the right.

function named(label, iri, about) {
  const name = /^https?:\/\//.test(iri)
    ? el("a", { href: iri, target: "_blank", rel: "noreferrer noopener", tabindex: -1 }, iri)
    : el("small", {}, iri);
  return [el("b", {}, label), name, ...(about ? [el("small", {}, about)] : [])];
}

function cellsOf(iri) {
  const [titles, ...cells] = Object.hasOwn(data.rows, iri) ? data.rows[iri] : [];
  return cells.map((cell, n) => [data.titles[titles][n], cell]).filter(([, cell]) => cell && cell !== iri);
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
    el("td", tone, ...(hasBar(step) ? weightBar(step.weight) : [])));
}

const hasBar = (step) => ["agreement", "clash", "prominence"].includes(step.kind);

// With this bar, all of them add up to the log odds of the confidence.
function startRow(option) {
  if (typeof option.log_odds !== "number" || data.method !== "auto") return [];
  const bars = option.evidence.map((n) => evidence[n]).filter(hasBar);
  const weight = option.log_odds - bars.reduce((sum, step) => sum + step.weight, 0);
  const tone = { class: weight < 0 ? "against" : "for" };
  return [el("tr", { class: "start" }, el("td", { class: "faint" }, "start"),
    el("td", { colspan: 2, class: "faint" }, "how many targets, lookalikes and rivals there are"), el("td", tone, ...weightBar(weight)))];
}

// A bar to the right of the middle speaks for the pair, and one to the left against it.
function weightBar(weight) {
  const length = Math.min(Math.abs(weight), 12) / 12 * 50;
  const bar = el("i", { style: `left:${weight < 0 ? 50 - length : 50}%;width:${length}%` });
  return [el("span", { class: "weight" }, bar), (weight > 0 ? "+" : "") + weight.toFixed(2)];
}

function verdictButton(row, target, text, same, act) {
  const pressed = verdict(row, target) === same;
  const node = el("button", { value: text, "aria-pressed": pressed }, text);
  node.addEventListener("click", () => act(target, pressed ? null : same));
  return node;
}

function takenMark([first, ...others]) {
  const more = others.length ? ` and ${number(others.length)} more` : "";
  return first ? [el("mark", {}, `linked to another row: ${first.label || first.source}${more}`)] : [];
}

function optionTable(row, option, n, act) {
  const state = { true: "right", false: "wrong" }[verdict(row, option.target)] ?? "";
  const about = option.about || cellsOf(option.target).map(([, cell]) => cell).join(" · ");
  const status = option.status + (option.confidence === undefined ? "" : ` ${option.confidence.toFixed(2)}`);
  return el("table", { class: state },
    el("tr", {}, el("th", { class: option.status }, status),
      el("th", { colspan: 2 }, ...(row.options[1] && n < 9 ? [el("kbd", {}, n + 1), " "] : []),
        ...named(option.label, option.target, about), ...takenMark(otherHolders(row, option.target))),
      el("th", {}, verdictButton(row, option.target, "right", true, act),
        verdictButton(row, option.target, "wrong", false, act))),
    ...option.evidence.map((step) => evidenceRow(evidence[step])), ...startRow(option));
}

function otherAnswers(row, act) {
  const input = el("input", { class: "paste", placeholder: "Paste another IRI", "aria-label": "Another IRI" });
  input.addEventListener("input", () => input.setCustomValidity(""));
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !input.value.trim()) return;
    event.stopPropagation();
    const iri = pastedIri(input.value);
    input.setCustomValidity(iri ? "" : "This is not an IRI.");
    if (input.reportValidity()) {
      offer(row, iri);
      act(iri, true);
    }
  });
  return el("p", { class: "answers" }, input, verdictButton(row, NONE, "none", false, act));
}

function card(row, isCurrent, act) {
  const cells = cellsOf(row.source).flatMap(([title, cell]) => [el("dt", {}, title), el("dd", {}, cell)]);
  const tags = [row.question !== undefined && "worth asking", row.changed && "changed"].filter(Boolean);
  return el("article", { class: isCurrent ? "current" : "" },
    el("aside", {}, ...named(row.label, row.source), el("dl", {}, ...cells), ...tags.map((tag) => el("mark", {}, tag))),
    el("div", {}, ...(row.reason ? [el("p", { class: "faint" }, `No link: ${row.reason}`)] : []),
      ...row.options.map((option, n) => optionTable(row, option, n, act)),
      ...(BY_ROW ? [otherAnswers(row, act)] : [])));
}
