"use strict";
const filters = document.getElementById("filters");
const search = document.getElementById("search");
const fold = document.getElementById("fold");
const findings = [...document.querySelectorAll(".finding")].map((card) => ({
  card,
  text: [...card.querySelectorAll("summary > span, figcaption, .notes .where")]
    .map((part) => part.textContent.toLowerCase())
    .join(" "),
}));

function ticked(name) {
  return new Set([...filters.querySelectorAll(`input[name=${name}]:checked`)].map((box) => box.value));
}

function applyFilters() {
  const levels = ticked("level");
  const checks = ticked("check");
  const words = search.value.toLowerCase().split(/\s+/);
  let shown = 0;
  for (const { card, text } of findings) {
    card.hidden = !(levels.has(card.dataset.level) && checks.has(card.dataset.check) && words.every((word) => text.includes(word)));
    shown += card.hidden ? 0 : 1;
  }
  document.getElementById("shown").textContent = `${shown} of ${findings.length}`;
  document.getElementById("nothing").hidden = shown > 0;
}

function foldAll() {
  const open = fold.textContent !== "Fold all";
  for (const { card } of findings) {
    card.open = open;
  }
  fold.textContent = open ? "Fold all" : "Open all";
}

if (filters) {
  filters.hidden = false;
  filters.addEventListener("input", applyFilters);
  fold.addEventListener("click", foldAll);
  window.addEventListener("pageshow", applyFilters);
  applyFilters();
}
