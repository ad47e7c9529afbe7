
// Stepping through the cells in the order of CKY: the shortest spans first, from left to right.
const spanOf = (cell) => [Number(cell.dataset.start), Number(cell.dataset.end)];
const lengthOf = (cell) => cell.dataset.end - cell.dataset.start;
const cells = [...document.querySelectorAll(".cell")].sort((a, b) => lengthOf(a) - lengthOf(b));
const words = [...document.querySelectorAll(".word")].map((word) => word.textContent);

stepThrough(cells.length, (step) => {
  const current = cells[step], sources = new Set();
  let status = "The whole chart. Start steps through it; so do the arrow keys.";
  if (current) {
    const [start, end] = spanOf(current);
    for (const { dataset } of current.querySelectorAll("[data-split]"))
      sources.add(`${start},${dataset.split}`).add(`${dataset.split},${end}`);
    const outcome = current.childElementCount ? "" : " Nothing spans these words.";
    status = `Cell ${step + 1} of ${cells.length}: “${words.slice(start, end).join(" ")}”.${outcome}`;
  }
  cells.forEach((cell, index) => {
    cell.classList.toggle("later", index > step);
    cell.classList.toggle("current", index === step);
    cell.classList.toggle("source", sources.has(spanOf(cell).join()));
  });
  return status;
});
