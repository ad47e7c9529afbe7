"use strict";
// The buttons and arrow keys of a page that steps through `count` things; `count` itself shows all.
function stepThrough(count, show) {
  let step = count;
  function go(wanted) {
    step = Math.max(0, Math.min(wanted, count));
    document.querySelector(".cky").classList.toggle("stepping", step < count);
    document.getElementById("status").textContent = show(step);
  }
  const next = () => go(step === count ? 0 : step + 1);
  document.getElementById("start").onclick = () => go(0);
  document.getElementById("back").onclick = () => go(step - 1);
  document.getElementById("next").onclick = next;
  document.getElementById("end").onclick = () => go(count);
  document.onkeydown = ({ key }) => {
    if (key === "ArrowRight") next();
    if (key === "ArrowLeft") go(step - 1);
  };
  go(step);
}
