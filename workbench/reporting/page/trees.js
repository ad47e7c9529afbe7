// Drawing bracketed trees.
const UNIT = "bracket";
const KINDS = ["tag", "right", "missing", "extra", "crossing"];
const LEVEL = 32;
const PART = /^(\.{3,}(?=[^.]))?(.*?)((?<=[^.])\.{3})?$/s;
const WIDEST = 1080; // pixels: what a laptop shows without scrolling

// Nodes, parents first. `missing` numbers the phrases to mark as that.
function decode(codes, missing = []) {
  const nodes = [], open = [];
  let phrases = 0;
  for (const code of codes) {
    if (code < 0) { open.pop(); continue; }
    const label = data.labels[Math.floor(code / KINDS.length)];
    const node = { label, kind: KINDS[code % KINDS.length], children: [], depth: open.length };
    open.at(-1)?.children.push(node);
    nodes.push(node);
    if (node.kind === "tag") continue;
    if (missing.includes(phrases++)) node.kind = "missing";
    open.push(node);
  }
  return nodes;
}

// Gives each node its span, and a text that is the same only for the same subtree.
function measure(nodes) {
  let position = 0;
  for (const node of nodes) {
    node.start = position;
    if (node.kind === "tag") position++;
  }
  for (const node of [...nodes].reverse()) {
    node.end = node.children.at(-1)?.end ?? node.start + 1;
    node.agrees = !SIGNS[node.kind] && node.children.every((child) => child.agrees);
    node.shape = `(${node.start} ${node.label} ${node.children.map((child) => child.shape).join("")})`;
  }
}

// The largest phrases that both trees have, whole and with nothing wrong in them.
function agreeing(gold, parse) {
  const shapes = new Set(parse.filter((node) => node.agrees).map((node) => node.shape));
  const found = new Map();
  let end = 0;
  for (const node of gold.slice(1)) {
    const isFoldable = node.agrees && !node.label.includes("...") && node.end - node.start > 1 && shapes.has(node.shape);
    if (node.start < end || !isFoldable) continue;
    found.set(node.start, node);
    end = node.end;
  }
  return found;
}

// A column is a word, or the words of a folded phrase.
function columnsOf(words, folds) {
  const columns = new Map();
  let x = 10;
  for (let start = 0; start < words.length; start = folds.get(start)?.end ?? start + 1) {
    const own = words.slice(start, folds.get(start)?.end ?? start + 1);
    const text = own.length > 2 ? `${own[0]} … ${own.at(-1)}` : own.join(" ");
    const room = Math.max(widthOf(text) + 6, 40);
    columns.set(start, { x: x + room / 2, room, text, whole: own.join(" ") });
    x += room;
  }
  return [columns, x + 10];
}

// The parts of a phrase with a gap become one node, so that its branches cross (see trees/gaps.py).
function joinParts(node) {
  const begun = new Map(), whole = new Map(), children = [];
  for (const child of node.children) {
    const [, before, category, after] = child.kind === "tag" ? [] : child.label.match(PART);
    const earlier = begun.get(category) ?? [];
    const host = before && (earlier.at(Math.max(2 - before.length, -earlier.length)) ?? whole.get(category));
    if (host) {
      host.children = [...host.children, ...child.children];
      if (SIGNS[child.kind] && !SIGNS[host.kind]) host.kind = child.kind;
      continue;
    }
    if (before || after) Object.assign(child, { label: category, firstPart: child.children.length });
    if (after) begun.set(category, [...earlier, child]);
    else whole.set(category, child);
    children.push(child);
  }
  node.children = children;
}

// Words stand on one line at the same places in both trees, so that spans can be compared.
function draw(holder, allNodes, folds, columns, width) {
  holder.replaceChildren();
  const nodes = [], pending = allNodes.slice(0, 1);
  while (pending.length) {
    const node = pending.pop();
    nodes.push(node);
    node.isFolded = node.depth > 0 && folds.get(node.start)?.shape === node.shape;
    if (node.isFolded) node.children = [];
    joinParts(node);
    pending.push(...[...node.children].reverse());
  }
  const leaves = nodes.filter((node) => node.isFolded || node.kind === "tag");
  leaves.sort((one, other) => one.start - other.start);
  if (!leaves.length) { element(holder, "p", { class: "note" }, "No tree."); return; }
  const bottom = Math.max(...leaves.map((leaf) => leaf.depth)) * LEVEL + 14;
  const svg = element(holder, "svg", { viewBox: `0 0 ${width} ${bottom + 34}` });
  const least = Math.min(0.7 * width, byId("unfold").checked ? Infinity : WIDEST);
  svg.style.cssText = `width: 100%; max-width: ${width}px; min-width: ${least}px`;
  for (const leaf of leaves) {
    const { x, room, text, whole } = columns.get(leaf.start);
    Object.assign(leaf, { x, y: bottom });
    const word = element(svg, "text", { x, y: bottom + 27, class: "word" }, text);
    if (!leaf.isFolded) continue;
    const half = room / 2 - 5;
    const points = `${x},${bottom + 4} ${x - half},${bottom + 14} ${x + half},${bottom + 14}`;
    for (const part of [word, element(svg, "polygon", { points })]) element(part, "title", {}, whole);
  }
  for (const node of [...nodes].reverse()) {
    if (node.children.length) {
      const own = node.children.slice(0, node.firstPart);
      node.x = (own[0].x + own.at(-1).x) / 2;
      node.y = node.depth * LEVEL + 14;
    }
    for (const child of node.children) {
      const bend = node.y + LEVEL - 13;
      element(svg, "line", { x1: node.x, y1: node.y + 4, x2: child.x, y2: bend });
      if (child.y - 13 > bend) element(svg, "line", { x1: child.x, y1: bend, x2: child.x, y2: child.y - 13 });
    }
  }
  for (const node of nodes) {
    const group = element(svg, "g", { class: node.kind }), text = (SIGNS[node.kind] ?? "") + node.label;
    const box = widthOf(text) + 8;
    if (SIGNS[node.kind]) element(group, "rect", { x: node.x - box / 2, y: node.y - 13, width: box, height: 18, rx: 4 });
    element(group, "text", { x: node.x, y: node.y, class: node.kind }, text);
  }
}

function treesOf(sentence) {
  const { codes, missing } = parseOf(sentence);
  return [decode(sentence.gold, missing), decode(codes)];
}

function drawBoth(sentence) {
  const [gold, parse] = treesOf(sentence);
  measure(gold);
  measure(parse);
  const isWhole = byId("unfold").checked || !parseOf(sentence).wrong;
  const folds = isWhole ? new Map() : agreeing(gold, parse);
  const [columns, width] = columnsOf(sentence.text.split(" "), folds);
  draw(byId("gold"), gold, folds, columns, width);
  draw(byId("parse"), parse, folds, columns, width);
  // On a narrow screen, both trees start at the first wrong bracket.
  const wrong = [...gold, ...parse].find((node) => SIGNS[node.kind]);
  for (const holder of [byId("gold"), byId("parse")])
    holder.scrollLeft = ((wrong?.x ?? 0) / width) * holder.scrollWidth - holder.clientWidth / 2;
  byId("unfold").onchange = () => drawBoth(sentence);
}

const wrongLabels = (sentence) =>
  treesOf(sentence).flat().filter((node) => SIGNS[node.kind]).map((node) => node.label);

function allLabels() {
  const labels = new Set();
  for (const sentence of data.sentences)
    for (const codes of [sentence.gold, ...sentence.parses.map((parse) => parse[0])])
      for (const code of codes.slice(1))
        if (code > 0 && code % KINDS.length) labels.add(data.labels[Math.floor(code / KINDS.length)]);
  return [...labels];
}
