
// Stepping through a parser's actions. Those that backtracking has undone are greyed.
const rows = [...document.querySelectorAll(".step")];

stepThrough(rows.length, (step) => {
  let keptBefore = Infinity;
  for (let index = rows.length - 1; index >= 0; index--) {
    const row = rows[index];
    if (index < step && row.dataset.back) keptBefore = Math.min(keptBefore, row.dataset.back - 1);
    row.classList.toggle("undone", index < step && index >= keptBefore);
    row.classList.toggle("later", index > step);
    row.classList.toggle("current", index === step);
    row.classList.toggle("source", index + 1 === Number(rows[step]?.dataset.back));
  }
  rows[step]?.scrollIntoView({ block: "nearest" });
  if (!rows[step]) return "All the steps. Start steps through them; so do the arrow keys.";
  return `Step ${step + 1} of ${rows.length}: ${rows[step].cells[3].textContent}`;
});
