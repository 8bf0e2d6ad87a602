"use strict";
// The pictures above the list of rows. Text from the data enters the page through `append` only.

const data = JSON.parse(document.getElementById("data").textContent);
const FIELDS = ["kind", "left", "right", "reason", "weight", "left_property", "right_property",
  "left_value", "right_value", "endpoint"];
const evidence = data.evidence.map((row) => Object.fromEntries(FIELDS.map((name, n) => [name, row[n]])));
const byId = (id) => document.getElementById(id);

const MOST_NODES = 150;
const MOST_LABELS = 45;
const MOST_GROUPS = 2000;
const COLOURS = {
  "same-as": "#1f5fbf", "exact-match": "#00838f", "schema-same-as": "#5c9ee6",
  "wikidata-exact-match": "#26a69a", "external-id": "#6a3fb5", "dbpedia-redirect": "#8d6e63",
  "wikidata-redirect": "#5d4037", "inverse-functional": "#e07b00", "functional": "#b59b00",
  "cardinality": "#d257a8", "discriminative-pair": "#7cb342", "description": "#78909c",
  "moved": "#9e7bd8", "agreement": "#1a7f4b", "decision": "#1c2430", "not enough": "#c4cad3",
};
const STATUS_COLOURS = { accepted: "#1a7f4b", possible: "#e0a030", rejected: "#c0362c" };

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const el = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const number = (n) => n.toLocaleString("en");
const clip = (text, length) => (text.length > length ? text.slice(0, length - 1) + "…" : text);
const pairKey = (a, b) => JSON.stringify([a, b].sort());

function drawLearnt(learnt) {
  const most = Math.max(...learnt.weights.map((w) => Math.abs(w.weight)), 0.01);
  const rows = learnt.weights.slice(0, 10).map((w) => el("tr", {},
    el("td", {}, w.source_property), el("td", {}, w.target_property),
    el("td", {}, el("span", { class: "bar", style: `width:${70 * Math.max(w.weight, 0) / most}%` }),
      w.weight.toFixed(2))));
  const matches = `${number(learnt.seeds)} clear ${learnt.seeds === 1 ? "match" : "matches"}`;
  const overlap = typeof learnt.overlap === "number" ? [`about ${Math.round(100 * learnt.overlap)}% of the sources have a counterpart`] : [];
  const how = [`Cardinality ${learnt.cardinality}`, ...overlap, `learnt from ${matches}`, ...learnt.lookups];
  byId("learnt").append(el("table", {}, ...rows),
    el("p", { class: "faint" }, `${learnt.source_class} → ${learnt.target_class || "any class"}. ${how.join("; ")}.`));
  const columns = (learnt.columns ?? []).filter((column) => column.side === "source" && column.is_compared)
    .map((column) => `${column.property} as ${column.kind}${column.unit && ` in ${column.unit}`}`);
  if (columns.length) byId("learnt").append(el("p", { class: "faint" }, `Read ${columns.join("; ")}.`));
  byId("learnt").hidden = false;
}

function drawChanges(changes) {
  const lines = changes.slice(0, MOST_GROUPS).map((c) => el("tr", {}, el("td", {}, c.kind),
    el("td", { title: c.source }, c.source_label || c.source),
    el("td", {}, el("s", { class: "faint" }, `${c.previous_label} ${c.previous_target}`.trim())),
    el("td", {}, `${c.target_label} ${c.target}`)));
  byId("changes").append(changes.length ? el("div", {}, el("table", {}, ...lines)) : "No accepted link has changed.");
  byId("changes").hidden = false;
}

function drawAlignment(alignment) {
  const percent = (share) => `${Math.round(100 * share)}%`;
  const head = ["Kind", "Source", "Target", "Links", "Of the source's", "Of the target's"];
  const rows = alignment.map((one) => [
    one.kind, one.source, one.target.replace(/^\^/, "inverse of "), number(one.links),
    percent(one.of_source), percent(one.of_target)]);
  const row = (cells, tag) => el("tr", {}, ...cells.map((text) => el(tag, {}, text)));
  byId("alignment").append(el("div", {}, el("table", {}, row(head, "th"), ...rows.map((r) => row(r, "td")))));
  byId("alignment").hidden = false;
}

function drawHistogram(threshold) {
  const BINS = 20, LEFT = 10, WIDTH = 500, BASE = 170, HEIGHT = 140;
  const bins = Array.from({ length: BINS }, () => ({ count: 0, accepted: 0 }));
  for (const link of data.links.filter((link) => link.status !== "rejected")) {
    const bin = bins[Math.min(Math.floor(link.confidence * BINS + 1e-9), BINS - 1)];
    bin.count += 1;
    bin.accepted += link.status === "accepted";
  }
  const top = Math.log1p(Math.max(1, ...bins.map((bin) => bin.count)));
  const x = (confidence) => LEFT + WIDTH * confidence;
  const picture = svg("svg", { viewBox: "0 0 520 195", role: "img", "aria-label": "Histogram of confidence" });
  bins.forEach((bin, n) => {
    if (!bin.count) return;
    const height = HEIGHT * Math.log1p(bin.count) / top;
    const colour = STATUS_COLOURS[bin.accepted > bin.count / 2 ? "accepted" : "possible"];
    picture.append(
      svg("rect", { x: x(n / BINS) + 1, y: BASE - height, width: WIDTH / BINS - 2, height, fill: colour }),
      svg("text", { x: x((n + 0.5) / BINS), y: BASE - height - 3, "text-anchor": "middle", style: "font-size:9px" }, bin.count));
  });
  for (const tick of [0, 0.2, 0.4, 0.6, 0.8, 1]) {
    picture.append(svg("text", { x: x(tick), y: BASE + 16, "text-anchor": "middle" }, tick));
  }
  picture.append(
    svg("line", { x1: LEFT, x2: x(1), y1: BASE, y2: BASE, stroke: "#5d6877" }),
    svg("line", { x1: x(threshold), x2: x(threshold), y1: 4, y2: BASE, stroke: "#1c2430", "stroke-dasharray": "4 3" }),
    svg("text", { x: x(threshold) - 5, y: 14, "text-anchor": "end" }, `cut ${threshold}`));
  byId("histogram").append(picture, el("p", { class: "faint" }, "Pairs by confidence, on a logarithmic scale."));
  byId("histogram").hidden = false;
}

// One edge for each two IRIs that some evidence joins, nearest to the centre first.
function graphOf(centre, links) {
  const other = (link) => (link.source === centre ? 1 : 0);
  const nearest = [...links].sort((a, b) => a.evidence.length - b.evidence.length).slice(0, MOST_NODES);
  const nodes = new Map([[centre, { label: links[0].labels[1 - other(links[0])], status: "centre" }]]);
  for (const link of nearest) {
    nodes.set([link.source, link.target][other(link)], { label: link.labels[other(link)], status: link.status });
  }
  const edges = new Map();
  const add = (step, distrusted) => {
    const key = pairKey(step.left, step.right);
    if (nodes.has(step.left) && nodes.has(step.right) && (distrusted || !edges.has(key))) {
      edges.set(key, { ...step, distrusted });
    }
  };
  for (const link of nearest) {
    const steps = link.evidence.map((n) => evidence[n]).filter((step) => step.weight > 0);
    steps.filter((step) => !["agreement", "prominence"].includes(step.kind)).forEach((step) => add(step, false));
    // Of the values that agree, the weightiest stands for all.
    const agreed = steps.find((step) => step.kind === "agreement" && [link.source, link.target]
      .some((iri) => iri !== centre && (iri === step.left || iri === step.right)));
    if (agreed) add(link.status === "accepted" ? agreed : { ...agreed, kind: "not enough" }, false);
  }
  data.distrusted.forEach((step) => add(step, true));
  return { nodes, edges: [...edges.values()] };
}

// A tree from left to right, so that labels never overlap. What no edge reaches hangs off the centre.
function layOut(centre, nodes, edges) {
  const children = new Map([[centre, []]]);
  const adopt = (parent, child) => {
    if (children.has(child)) return;
    children.set(child, []);
    children.get(parent).push(child);
  };
  for (const iri of children.keys()) {
    for (const edge of edges) {
      if (edge.left === iri || edge.right === iri) adopt(iri, edge.left === iri ? edge.right : edge.left);
    }
  }
  for (const iri of nodes.keys()) adopt(centre, iri);
  let rows = 0, depth = 1;
  const place = (iri, level) => {
    const below = children.get(iri).map((child) => place(child, level + 1));
    depth = Math.max(depth, level);
    const row = below.length ? (below[0] + below.at(-1)) / 2 : rows++;
    Object.assign(nodes.get(iri), { level, row, leaf: !below.length });
    return row;
  };
  place(centre, 0);
  const spacing = rows > MOST_LABELS ? 480 / rows : 27;
  for (const node of nodes.values()) {
    node.x = 225 + 500 * node.level / depth;
    node.y = 30 + spacing * node.row;
  }
  return { height: 45 + spacing * rows, labelled: rows <= MOST_LABELS };
}

function drawGraph(centre, links, choose) {
  const { nodes, edges } = graphOf(centre, links);
  const { height, labelled } = layOut(centre, nodes, edges);
  const picture = svg("svg", { viewBox: `0 0 1150 ${height}`, role: "img", "aria-label": "Identity graph" });
  for (const edge of edges) {
    const a = nodes.get(edge.left), b = nodes.get(edge.right), middle = (a.x + b.x) / 2;
    picture.append(svg("path", {
      d: `M${a.x} ${a.y}C${middle} ${a.y} ${middle} ${b.y} ${b.x} ${b.y}`, fill: "none", "stroke-width": 2,
      stroke: COLOURS[edge.kind], class: edge.distrusted ? "distrusted" : edge.kind,
      "stroke-dasharray": edge.distrusted ? "5 4" : "none",
    }, svg("title", {}, edge.reason)));
    if (edge.distrusted) {
      picture.append(svg("text", { x: middle, y: (a.y + b.y) / 2 + 7, "text-anchor": "middle",
        style: `fill:${STATUS_COLOURS.rejected};font-size:20px` }, "✕"));
    }
  }
  for (const [iri, node] of nodes) {
    const dot = svg("circle", { cx: node.x, cy: node.y, r: labelled ? 6 : 3, fill: STATUS_COLOURS[node.status] ?? "#1c2430" },
      svg("title", {}, `${node.label} ${iri}`));
    dot.addEventListener("click", () => choose(iri));
    picture.append(dot);
    const short = iri.replace(/^https?:\/\/(www\.)?/, "");
    if (node.leaf && labelled) {
      picture.append(svg("text", { x: node.x + 10, y: node.y + 4 }, clip(`${node.label} · ${short}`.replace(/^ · /, ""), 64)));
    } else if (labelled || !node.level) {
      picture.append(svg("text", node.level ? { x: node.x + 10, y: node.y - 5 }
        : { x: node.x - 10, y: node.y + 4, "text-anchor": "end" }, clip(short, 32)));
    }
  }
  byId("graph").replaceChildren(picture);
  const key = (text, colour) => el("span", { style: `border-color:${colour}` }, text);
  byId("legend").replaceChildren(
    ...[...new Set(edges.map((edge) => edge.kind))].map((kind) => key(kind, COLOURS[kind])),
    "Dots: green accepted, amber possible, red rejected. ✕ marks a distrusted link.",
    links.length > MOST_NODES ? ` The nearest ${MOST_NODES} of ${number(links.length)} are drawn.` : "");
  byId("distrusted").replaceChildren(
    ...edges.filter((edge) => edge.distrusted).map((edge) => el("li", {}, edge.reason)));
}

function drawIdentity(choose) {
  const groups = new Map();
  const end = data.job === "dedupe" ? 1 : 0;
  for (const link of data.links) {
    const centre = [link.source, link.target][end];
    if (!groups.has(centre)) groups.set(centre, []);
    groups.get(centre).push(link);
  }
  const ordered = [...groups].sort((a, b) => b[1].length - a[1].length).slice(0, MOST_GROUPS);
  if (!ordered.length) return;
  byId("group").append(...ordered.map(([centre, links]) =>
    el("option", {}, `${clip(links[0].labels[end] || centre, 80)} (${links.length + 1} IRIs)`)));
  const draw = () => drawGraph(...ordered[byId("group").selectedIndex], choose);
  byId("group").addEventListener("change", draw);
  byId("identity").hidden = false;
  draw();
}
