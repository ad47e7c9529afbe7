// Drawing bracketed trees.
const UNIT = "bracket";
const KINDS = ["tag", "right", "missing", "extra", "crossing"];
const LEVEL = 32;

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

// Words stand on one line at the same places in both trees, so that spans can be compared.
function draw(holder, nodes, words, middles, width) {
  holder.replaceChildren();
  const tags = nodes.filter((node) => node.kind === "tag");
  if (!tags.length) { element(holder, "p", { class: "note" }, "No tree."); return; }
  const bottom = Math.max(...tags.map((tag) => tag.depth)) * LEVEL + 14;
  const svg = element(holder, "svg", { viewBox: `0 0 ${width} ${bottom + 26}` });
  svg.style.cssText = `width: 100%; max-width: ${width}px; min-width: ${0.7 * width}px`;
  tags.forEach((tag, index) => {
    Object.assign(tag, { x: middles[index], y: bottom });
    element(svg, "text", { x: tag.x, y: bottom + 18, class: "word" }, words[index]);
  });
  for (const node of [...nodes].reverse()) {
    if (node.children.length) {
      node.x = (node.children[0].x + node.children.at(-1).x) / 2;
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
  const words = sentence.text.split(" "), [gold, parse] = treesOf(sentence);
  let width = 20;
  const middles = words.map((word) => {
    const room = Math.max(widthOf(word) + 6, 42);
    return (width += room) - room / 2;
  });
  draw(byId("gold"), gold, words, middles, width + 20);
  draw(byId("parse"), parse, words, middles, width + 20);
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
