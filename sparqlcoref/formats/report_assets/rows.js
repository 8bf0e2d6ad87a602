// The rows to review, each with its options.

const BY_ROW = data.job === "link" || data.job === "audit";
const ORDER = { possible: 0, accepted: 1, rejected: 2, unlinked: 3 };
const NONE = "";  // The target of a source that has no counterpart.
const key = (source, target) => (BY_ROW ? JSON.stringify([source, target]) : pairKey(source, target));

const targetsOf = (row) => [...row.options.map((option) => option.target), ...(BY_ROW ? [NONE] : [])];

function addOption(row, target, label = "") {
  const isNew = BY_ROW ? !targetsOf(row).includes(target) : !row.options.length;
  if (isNew) row.options.push({ target, label, status: BY_ROW ? "pasted" : "decided", evidence: [] });
}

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
  for (const one of data.decided) {  // A pair that was decided may be no link, or its row not tried.
    if (BY_ROW || one.target) addOption(rowOf(one.source, one.source_label, one.target), one.target, one.target_label);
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

const rows = gatherRows();
const bySource = new Map(rows.map((row) => [row.source, row]));
const offered = new Map();  // Each target, with the rows that have it among their options.

function offer(row, target) {
  addOption(row, target);
  offered.set(target, (offered.get(target) ?? new Set()).add(row));
}
for (const row of rows) for (const option of row.options) offer(row, option.target);

// The IRI that a person means: a page's address and a bare id, such as Q42, are read as the targets are written.
// The next run asks the store about any other address, and about other spellings of it.
function pastedIri(typed) {
  const text = typed.trim().replace(/^<(.*)>$/, "$1").replace(/(?<=wikipedia\.org\/wiki\/.*) /g, "_");
  const page = /^https?:\/\/(?:www\.|m\.)?wikidata\.org\/wiki\/(Q\d+)/.exec(text);
  if (page) return `http://www.wikidata.org/entity/${page[1]}`;
  const item = data.links.find((link) => /\/entity\/Q\d+$/.test(link.target))?.target;
  if (item && /^Q\d+$/.test(text)) return item.replace(/Q\d+$/, text);
  return /^[a-z][\w+.-]*:[^\s<>"{}|\\^`]+$/i.test(text) ? text : null;
}
