"use strict";
// Users' text reaches the page only through textContent. html.py describes the data.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const KINDS = ["tag", "right", "missing", "extra", "crossing"];
const SIGNS = { missing: "−", extra: "+", crossing: "×" };
const PAGE = 200;
const LEVEL = 32;

function element(parent, name, attributes = {}, text = "") {
  const namespace = name === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const node = document.createElementNS(namespace, name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function sortBy(header) {
  const body = header.closest("table").tBodies[0];
  const first = header.classList.contains("text") ? "ascending" : "descending";
  const other = first === "ascending" ? "descending" : "ascending";
  const order = header.getAttribute("aria-sort") === first ? other : first;
  for (const sibling of header.parentNode.children) sibling.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", order);
  const compare = (a, b) =>
    "value" in a.dataset ? a.dataset.value - b.dataset.value : a.textContent.localeCompare(b.textContent);
  const column = header.cellIndex, sign = order === "ascending" ? 1 : -1;
  body.append(...[...body.rows].sort((a, b) => sign * compare(a.cells[column], b.cells[column])));
}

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

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "bold 13px system-ui, sans-serif";
const widthOf = (text) => ruler.measureText(text).width;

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

function parseOf(sentence, system = byId("system").value) {
  const [codes, missing, errors] = sentence.parses[sentence.of[system]];
  return { codes, missing, errors, wrong: errors.reduce((sum, error) => sum + error[1], 0) };
}

function treesOf(sentence) {
  const { codes, missing } = parseOf(sentence);
  return [decode(sentence.gold, missing), decode(codes)];
}

function show(sentence, button) {
  byId("list").querySelector("[aria-current]")?.removeAttribute("aria-current");
  button.setAttribute("aria-current", "true");
  byId("heading").textContent = `${sentence.number}. ${sentence.text}`;
  byId("edits").replaceChildren();
  for (const [kind, cost, edit] of parseOf(sentence).errors) {
    const row = element(byId("edits"), "tr");
    element(row, "td", { class: "text" }, data.classes[kind]);
    element(row, "td", {}, `${cost} bracket${cost === 1 ? "" : "s"}`);
    element(row, "td", { class: "text" }, sentence.edits[edit]);
  }
  const words = sentence.text.split(" "), [gold, parse] = treesOf(sentence);
  let width = 20;
  const middles = words.map((word) => {
    const room = Math.max(widthOf(word) + 6, 42);
    return (width += room) - room / 2;
  });
  draw(byId("gold"), gold, words, middles, width + 20);
  draw(byId("parse"), parse, words, middles, width + 20);
}

const gain = (sentence) => parseOf(sentence, 0).wrong - parseOf(sentence).wrong;
const costPerError = ({ wrong, errors }) => wrong / (errors.length || 1);
const ORDERS = {
  costly: (sentence) => -costPerError(parseOf(sentence)),
  worst: (sentence) => -parseOf(sentence).wrong,
  number: (sentence) => sentence.number,
  short: (sentence) => sentence.text.length,
  gain: (sentence) => -gain(sentence),
  loss: gain,
};

function passes(sentence) {
  const kind = byId("class").value, label = byId("label").value;
  const words = byId("words").value.trim().toLowerCase();
  return (
    (sentence.text.toLowerCase().includes(words) || words === String(sentence.number)) &&
    (!kind || parseOf(sentence).errors.some((error) => data.classes[error[0]] === kind)) &&
    (!label || treesOf(sentence).flat().some((node) => SIGNS[node.kind] && node.label === label))
  );
}

let found = [];

function listMore() {
  const listed = byId("list").childElementCount;
  for (const sentence of found.slice(listed, listed + PAGE)) {
    const button = element(byId("list"), "button");
    element(button, "span", { class: "faint" }, sentence.number);
    element(button, "span", { class: "faint" }, `${parseOf(sentence).wrong} wrong`);
    element(button, "span", { class: "words" }, sentence.text);
    button.onclick = () => show(sentence, button);
  }
}

function filter() {
  const key = ORDERS[byId("order").value];
  found = data.sentences.filter(passes).sort((a, b) => key(a) - key(b));
  byId("found").textContent = `${found.length} of ${data.sentences.length} sentences`;
  byId("list").replaceChildren();
  byId("example").hidden = !found.length;
  listMore();
  byId("list").firstChild?.click();
}

function phraseLabels() {
  const labels = new Set();
  for (const sentence of data.sentences)
    for (const codes of [sentence.gold, ...sentence.parses.map((parse) => parse[0])])
      for (const code of codes.slice(1))
        if (code > 0 && code % KINDS.length) labels.add(data.labels[Math.floor(code / KINDS.length)]);
  return [...labels];
}

for (const header of document.querySelectorAll(".sortable th")) header.onclick = () => sortBy(header);
for (const name of [...data.classes].sort()) element(byId("class"), "option", { value: name }, name);
for (const name of phraseLabels().sort()) element(byId("label"), "option", { value: name }, name);
byId("filters").oninput = filter;
byId("filters").onsubmit = (event) => event.preventDefault();
byId("list").onscroll = ({ target }) => {
  if (target.scrollTop + 2 * target.clientHeight > target.scrollHeight) listMore();
};
filter();
