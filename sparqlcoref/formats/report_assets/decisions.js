// The rows to review, and what a person has decided about them. The browser keeps that across a reload.

const BY_ROW = data.job === "link" || data.job === "audit";
const ORDER = { possible: 0, accepted: 1, rejected: 2, unlinked: 3 };
const NONE = "";  // The target of a source that has no counterpart.
const MEMORY = `sparqlcoref ${data.name}`;
const key = (source, target) => JSON.stringify([source, target]);

// In link and audit a row is a source with all its options. In the other jobs it is one pair.
function gatherRows() {
  const found = new Map();
  const rowOf = (source, label, target) => {
    const name = BY_ROW ? source : key(source, target);
    if (!found.has(name)) found.set(name, { source, label, options: [], status: "unlinked" });
    return found.get(name);
  };
  for (const link of data.links) {
    const row = rowOf(link.source, link.labels[0], link.target);
    row.options.push({ ...link, label: link.labels[1] });
    if (ORDER[link.status] < ORDER[row.status]) Object.assign(row, { status: link.status, confidence: link.confidence });
  }
  for (const [source, label, reason] of data.unlinked) rowOf(source, label).reason = reason;
  for (const [source, target, label, about, confidence] of data.candidates) {
    found.get(source)?.options.push({ target, label, about, confidence, status: "candidate", evidence: [] });
  }
  data.questions.forEach(([source, target], n) => {
    const row = found.get(BY_ROW ? source : key(source, target));
    if (row) row.question ??= n;
  });
  for (const change of data.changes ?? []) if (found.has(change.source)) found.get(change.source).changed = true;
  const sureness = (row) => (row.status === "accepted" ? 1 : -1) * (row.confidence ?? row.options[0]?.confidence ?? 0);
  return [...found.values()].sort((a, b) => (a.question ?? 1e9) - (b.question ?? 1e9)
    || ORDER[a.status] - ORDER[b.status] || sureness(a) - sureness(b));
}

function remembered() {
  try {
    return JSON.parse(localStorage.getItem(MEMORY));
  } catch {
    return null;  // The browser keeps nothing for files, or not for this one.
  }
}

const rows = gatherRows();
const decisions = new Map((remembered() ?? data.decided).map(([a, b, same]) => [key(a, b), same]));
const listed = () => [...decisions].map(([pair, same]) => [...JSON.parse(pair), same]);
const verdict = (row, target) => decisions.get(key(row.source, target)) ?? null;
const targetsOf = (row) => [...row.options.map((option) => option.target), ...(BY_ROW ? [NONE] : [])];
const isMarked = (row) => targetsOf(row).some((target) => verdict(row, target) !== null);
const offered = new Map();  // Each target, with the rows that have it among their options.
let atRisk = false;

// The other rows that would be published with this target, as the answers stand now.
function otherHolders(row, target) {
  const holds = (other) => other.options.some((option) =>
    option.target === target && (verdict(other, target) ?? (option.status === "accepted" && verdict(other, NONE) === null)));
  return BY_ROW ? [...offered.get(target) ?? []].filter((other) => other !== row && holds(other)) : [];
}

function offer(row, target) {
  offered.set(target, (offered.get(target) ?? new Set()).add(row));
}
for (const row of rows) for (const option of row.options) offer(row, option.target);

function addOption(row, target) {
  if (!targetsOf(row).includes(target)) row.options.push({ target, label: "", status: "pasted", evidence: [] });
  offer(row, target);
}
if (BY_ROW) {
  const bySource = new Map(rows.map((row) => [row.source, row]));
  for (const [source, target] of listed()) if (bySource.has(source)) addOption(bySource.get(source), target);
}

function remember() {
  try {
    localStorage.setItem(MEMORY, JSON.stringify(listed()));
  } catch {
    atRisk = true;
  }
}

// Where a source has one counterpart, choosing it refuses the link that was accepted or chosen before.
function decide(row, target, same) {
  const set = (other, value) => (value === null
    ? decisions.delete(key(row.source, other)) : decisions.set(key(row.source, other), value));
  const isOnly = target === NONE ? same === false : same && !data.learnt?.cardinality.endsWith("n");
  if (same) set(NONE, null);
  for (const option of BY_ROW && isOnly ? row.options : []) {
    if (option.status === "accepted") set(option.target, target === NONE ? null : false);
    else if (verdict(row, option.target)) set(option.target, null);
  }
  set(target, same);
  remember();
}

// The IRI that a person means: a page's address and a bare id, such as Q42, are read as the targets are written.
function pastedIri(typed) {
  const text = typed.trim().replace(/^<(.*)>$/, "$1");
  const page = /^https?:\/\/(?:www\.|m\.)?wikidata\.org\/wiki\/(Q\d+)/.exec(text);
  if (page) return `http://www.wikidata.org/entity/${page[1]}`;
  const item = data.links.find((link) => /\/entity\/Q\d+$/.test(link.target))?.target;
  if (item && /^Q\d+$/.test(text)) return item.replace(/Q\d+$/, text);
  return /^[a-z][\w+.-]*:[^\s<>"{}|\\^`]+$/i.test(text) ? text : null;
}

function decisionsFile() {
  const labels = new Map([...data.candidates.map((c) => [c[1], c[2]]), ...data.links.map((x) => [x.target, x.labels[1]]),
    ...rows.map((row) => [row.source, row.label])]);
  const [ours, theirs] = data.fingerprints;
  return {
    ...data.decisions,
    decisions: listed().map(([source, target, same]) => ({
      source, target, same, source_label: labels.get(source), target_label: labels.get(target),
      source_row: ours[source], target_row: theirs[target],
    })).concat(data.unapplied),
  };
}
