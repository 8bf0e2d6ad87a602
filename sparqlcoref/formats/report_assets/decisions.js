// What a person has decided. The browser keeps it across a reload, and shares it between tabs.
// Each answer has an id, and one that is taken back is saved as withdrawn, so that no run brings it back.

const MEMORY = `sparqlcoref answers ${data.name}`;
const LATEST = `sparqlcoref report ${location.pathname} ${data.link_set}`;
const STEPS = `sparqlcoref steps ${data.name}`;
const labels = new Map([...data.candidates.map((c) => [c[1], c[2]]), ...data.links.map((x) => [x.target, x.labels[1]]),
  ...rows.map((row) => [row.source, row.label])]);
let own = { answers: [], withdrawn: [] };  // What was done in this browser.
let decisions = new Map(), strays = [];  // By their pairs; and those on rows that this report lacks.
let atRisk = false, isSaved = true;  // The first says that the browser keeps nothing.
const steps = recall(() => sessionStorage, STEPS) ?? [];  // For each answer, the verdicts that it changed.

function recall(storage, name) {
  try {
    return JSON.parse(storage().getItem(name));
  } catch {
    return null;  // The browser keeps nothing for files, or not for this one.
  }
}

function keep(storage, name, value) {
  try {
    storage().setItem(name, JSON.stringify(value));
  } catch {
    atRisk = true;
  }
}

// Another tab may have answered since.
function refresh() {
  if (!atRisk) own = recall(() => localStorage, MEMORY) ?? own;
  const gone = new Set([...own.withdrawn.map((one) => one.id), ...data.withdrawn]);
  const known = new Set([...data.decided, ...data.unapplied].map((one) => one.id));
  const stands = (one) => !gone.has(one.id);
  const isHere = (one) => [one.source, one.target].every((iri, n) =>
    data.fingerprints[n][iri]?.split(".")[0] === [one.source_row, one.target_row][n]?.split(".")[0]);
  const answers = own.answers.filter((one) => stands(one) && !known.has(one.id));
  const isShown = (one) => BY_ROW && bySource.has(one.source) && isHere(one);
  decisions = new Map([...data.unapplied.filter(stands).filter(isShown), ...data.decided.filter(stands), ...answers.filter(isHere)]
    .map((one) => [key(one.source, one.target), one]));
  strays = [...data.unapplied.filter((one) => stands(one) && !isShown(one)), ...answers.filter((one) => !isHere(one))];
  for (const one of BY_ROW ? decisions.values() : []) if (bySource.has(one.source)) offer(bySource.get(one.source), one.target);
}

// A run that writes this file again may not have been given the answers to the report that it replaced.
function takeOver() {
  const earlier = recall(() => localStorage, LATEST);
  const left = earlier && earlier !== MEMORY && recall(() => localStorage, earlier);
  own = recall(() => localStorage, MEMORY) ?? own;
  if (left) {
    const both = (part) => [...new Map([...own[part], ...left[part]].map((one) => [one.id, one])).values()];
    own = { answers: both("answers"), withdrawn: both("withdrawn") };
    keep(() => localStorage, MEMORY, own);
    if (!atRisk) localStorage.removeItem(earlier);
  }
  keep(() => localStorage, LATEST, MEMORY);
  refresh();
}

const verdict = (row, target) => decisions.get(key(row.source, target))?.same ?? null;
const isMarked = (row) => targetsOf(row).some((target) => verdict(row, target) !== null);
const hasWork = () => decisions.size + strays.length + own.withdrawn.length > 0;

// The other rows that would be published with this target, as the answers stand now.
function otherHolders(row, target) {
  const holds = (other) => other.options.some((option) =>
    option.target === target && (verdict(other, target) ?? (option.status === "accepted" && verdict(other, NONE) === null)));
  return BY_ROW ? [...offered.get(target) ?? []].filter((other) => other !== row && holds(other)) : [];
}

// Gives the row these verdicts, and returns those that they replace.
function change(row, verdicts) {
  const replaced = [];
  for (const [target, same] of new Map(verdicts)) {
    // An answer from before the row was edited is not shown, and must not overrule this one.
    const hidden = strays.find((one) => one.source === row.source && one.source_label === row.label && one.target === target);
    const was = decisions.get(key(row.source, target)) ?? hidden;
    if ((was?.same ?? null) === same && !(was && was === hidden)) continue;
    replaced.push([target, was?.same ?? null]);
    if (was) own.withdrawn.push({ id: was.id, source: was.source, target: was.target });
    own.answers = own.answers.filter((one) => one.id !== was?.id);
    if (same === null) continue;
    const id = [...crypto.getRandomValues(new Uint8Array(8))].map((n) => n.toString(16).padStart(2, "0")).join("");
    own.answers.push({
      source: row.source, target, same, source_label: labels.get(row.source), target_label: labels.get(target),
      source_row: data.fingerprints[0][row.source], target_row: data.fingerprints[1][target], id,
    });
  }
  isSaved = false;
  keep(() => localStorage, MEMORY, own);
  refresh();
  return replaced;
}

function step(row, verdicts) {
  const replaced = change(row, verdicts);
  if (replaced.length) steps.push([rows.indexOf(row), replaced]);
  keep(() => sessionStorage, STEPS, steps);
}

// Where a source has one counterpart, choosing it refuses the link that was accepted or chosen before.
function decide(row, target, same) {
  refresh();
  const isOnly = target === NONE ? same === false : same && !data.learnt?.cardinality.endsWith("n");
  const implied = (BY_ROW && isOnly ? row.options : []).flatMap((option) => {
    if (option.status === "accepted" && target !== NONE) return [[option.target, false]];
    return verdict(row, option.target) ? [[option.target, null]] : [];
  });
  step(row, [...(same ? [[NONE, null]] : []), ...implied, [target, same]]);
}

function clear(row) {
  refresh();
  step(row, targetsOf(row).map((target) => [target, null]));
}

// Takes back the last answer and all that it implied, and returns its row.
function takeBack() {
  refresh();
  const [place, verdicts] = steps.pop();
  change(rows[place], verdicts);
  keep(() => sessionStorage, STEPS, steps);
  return rows[place];
}

function decisionsFile() {
  refresh();
  return { ...data.decisions, decisions: [...decisions.values(), ...strays], withdrawn: own.withdrawn };
}

takeOver();
