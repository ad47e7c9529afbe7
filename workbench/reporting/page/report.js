// The table and the list of sentences. trees.js or arcs.js comes before this, and draws them.
const PAGE = 200;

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

function show(sentence, button) {
  byId("list").querySelector("[aria-current]")?.removeAttribute("aria-current");
  button.setAttribute("aria-current", "true");
  byId("heading").textContent = `${sentence.number}. ${sentence.text}`;
  byId("edits").replaceChildren();
  for (const [kind, cost, edit] of parseOf(sentence).errors) {
    const row = element(byId("edits"), "tr");
    element(row, "td", { class: "text" }, data.classes[kind]);
    element(row, "td", {}, `${cost} ${UNIT}${cost === 1 ? "" : "s"}`);
    element(row, "td", { class: "text" }, sentence.edits[edit]);
  }
  drawBoth(sentence);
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
    (!label || wrongLabels(sentence).includes(label))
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

for (const header of document.querySelectorAll(".sortable th")) header.onclick = () => sortBy(header);
for (const name of [...data.classes].sort()) element(byId("class"), "option", { value: name }, name);
for (const name of allLabels().sort()) element(byId("label"), "option", { value: name }, name);
byId("filters").oninput = filter;
byId("filters").onsubmit = (event) => event.preventDefault();
byId("list").onscroll = ({ target }) => {
  if (target.scrollTop + 2 * target.clientHeight > target.scrollHeight) listMore();
};
filter();
