// Drawing dependency trees. A word is [head, relation, tag], and heads count from 1.
const UNIT = "arc";
const LEVEL = 20;

// Each arc rises above those within it.
function heightsOf(tree) {
  const heights = tree.map(() => 0), gaps = tree.map(() => 0);
  const arcs = tree.map(([head], word) => [word, head - 1]).filter(([, head]) => tree[head]);
  for (const [word, head] of arcs.sort((a, b) => Math.abs(a[0] - a[1]) - Math.abs(b[0] - b[1]))) {
    const first = Math.min(word, head), last = Math.max(word, head);
    heights[word] = Math.max(0, ...gaps.slice(first, last)) + 1;
    gaps.fill(heights[word], first, last);
  }
  return heights;
}

function draw(holder, tree, wrong, mark, words, middles, width) {
  holder.replaceChildren();
  if (!tree.length) { element(holder, "p", { class: "note" }, "No tree."); return; }
  const heights = heightsOf(tree), tallest = Math.max(...heights) + 1;
  const base = tallest * LEVEL + 14;
  const svg = element(holder, "svg", { viewBox: `0 0 ${width} ${base + 36}` });
  svg.style.cssText = `width: 100%; max-width: ${width}px; min-width: ${0.7 * width}px`;
  const lines = element(svg, "g");
  tree.forEach(([head, relation, tag], word) => {
    const x = middles[word], kind = wrong.includes(word + 1) ? mark : "right";
    const from = heights[word] ? middles[head - 1] + (head > word ? -6 : 6) : x;
    const top = base - (heights[word] || tallest) * LEVEL;
    const start = heights[word] ? `M${from} ${base}V${top}H${x}` : `M${x} ${top}`;
    element(lines, "path", { d: `${start}V${base}l-3 -6m3 6l3 -6`, class: kind });
    const text = (SIGNS[kind] ?? "") + data.labels[relation];
    element(svg, "text", { x: (from + x) / 2, y: top - 3, class: `relation ${kind}` }, text);
    element(svg, "text", { x, y: base + 15, class: "word" }, words[word]);
    element(svg, "text", { x, y: base + 30, class: "tag" }, data.labels[tag]);
  });
}

// Words stand at the same places in both trees, so that arcs can be compared.
function drawBoth(sentence) {
  const { codes, missing } = parseOf(sentence);
  let width = 20;
  const middles = sentence.words.map((word, index) => {
    const relations = [sentence.gold, codes].map((tree) => data.labels[tree[index]?.[1]] ?? "");
    const room = Math.max(widthOf(word) + 6, ...relations.map((name) => 0.8 * widthOf(name) + 14), 46);
    return (width += room) - room / 2;
  });
  draw(byId("gold"), sentence.gold, missing, "missing", sentence.words, middles, width + 20);
  draw(byId("parse"), codes, missing, "extra", sentence.words, middles, width + 20);
}

function wrongLabels(sentence) {
  const { codes, missing } = parseOf(sentence);
  return missing.flatMap((word) => [sentence.gold, codes].map((tree) => data.labels[tree[word - 1]?.[1]]));
}

function allLabels() {
  const trees = data.sentences.flatMap((each) => [each.gold, ...each.parses.map((parse) => parse[0])]);
  return [...new Set(trees.flat().map((word) => data.labels[word[1]]))];
}
