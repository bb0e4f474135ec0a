// The bar above a chapter: how far Python has loaded, a student's answers, and newer chapters.
// The other side of `ask` is in_browser/bar.py.

const ROOT = new URL(".", import.meta.url);
const DOWNLOADED = 0.4; // How full the progress bar is by then
const STARTED = 0.7;
const PATIENCE = 180_000; // milliseconds
const SLOW =
  "Python should have started by now. It needs a recent browser, and about 1 GB of memory. " +
  "Close the tabs of other chapters, or try another browser.";
// Loaded while the student reads. Any cell that they run goes between two of these.
const NEXT = ["ipywidgets", "survteach.teaching.exercise_files", "matplotlib.figure", "scipy.special"];

const bar = document.createElement("aside");
bar.id = "sv-bar";
bar.setAttribute("aria-label", "Python and your answers");
bar.innerHTML = `<div>
  <a href="../../index.html">Contents</a>
  <progress aria-label="Loading Python" value="0"></progress>
  <span role="status">Opening the chapter. You can read it while Python loads.</span>
  <button name="run" hidden>Run all cells</button>
  <span class="sv-answers">Your answers are kept in this browser only.</span>
  <button name="download" disabled>Download my answers</button>
  <button name="restore" disabled>Restore answers</button>
  <input type="file" accept=".zip,.json" multiple hidden>
</div>`;
document.body.prepend(bar);
const part = (selector) => bar.querySelector(selector);
new ResizeObserver(() => {
  document.body.style.setProperty("--sv-bar", `${bar.offsetHeight}px`);
  dispatchEvent(new Event("resize"));
}).observe(bar);

function progress(share, words) {
  part("progress").value = share;
  part("progress").hidden = share === 1;
  part("[role=status]").textContent = words;
}

// One notice of each kind is shown at a time.
function notice(kind, words, label = "Close", action = () => {}) {
  part(`[data-kind=${kind}]`)?.remove();
  const row = Object.assign(document.createElement("div"), { className: "sv-notice", role: "alert" });
  const button = Object.assign(document.createElement("button"), { textContent: label });
  row.dataset.kind = kind;
  row.append(Object.assign(document.createElement("span"), { textContent: words }), button);
  button.onclick = () => (row.remove(), action());
  bar.append(row);
}

async function until(found) {
  while (!found()) await new Promise((resolve) => setTimeout(resolve, 100));
}

// Python would ask for these one after another, and would show no progress.
async function fetchAhead(addresses, arrived = () => {}) {
  await Promise.all(
    addresses.map(async (address) => {
      const reply = await fetch(new URL(address, ROOT));
      if (!reply.ok) throw new Error(`${address}: ${reply.status}`);
      if (address.endsWith(".wasm") && reply.headers.get("Content-Type") !== "application/wasm")
        throw new Error("the web host must be set to send .wasm files as application/wasm");
      await reply.body.pipeTo(new WritableStream({ write: (piece) => arrived(piece.length) }));
    }),
  );
}

async function downloadPython(site) {
  let bytes = 0;
  await fetchAhead(site.first, (more) => {
    const megabytes = Math.round((bytes += more) / 1e6);
    const share = DOWNLOADED * Math.min(1, megabytes / 30);
    progress(share, `Downloading Python: ${megabytes} MB so far. You can start reading.`);
  });
  progress(DOWNLOADED, "Starting Python. You can start reading.");
}

const chapter = () => window.jupyterapp?.shell.currentWidget;
const kernel = () => chapter()?.sessionContext?.session?.kernel;

async function ask(action, given = null) {
  for (;;) {
    await until(() => kernel()?.status === "idle");
    const channel = kernel().createComm("survteach");
    let reply;
    channel.onClose = (message) => (reply = message.content.data);
    channel.open({ action, given });
    // A request that waits behind a cell is dropped if that cell fails, or the kernel restarts.
    let rests = 0;
    await until(() => reply || (rests = kernel()?.status === "idle" ? rests + 1 : 0) > 30);
    if (reply?.problem) throw new Error(reply.problem);
    if (reply) return reply.result;
  }
}

function offerNewerChapter(site) {
  const { context } = chapter();
  const [path, newest] = [context.path, site.versions[context.path]];
  if (!newest || newest === context.model.getMetadata("survteach_version")) return;
  const words =
    "There is a newer version of this chapter. If you take it, your answers stay, and this " +
    "copy is kept among your files as “my old copy”.";
  notice("newer", words, "Take the newer version", async () => {
    const address = location.href;
    const { contents } = jupyterapp.serviceManager;
    const taken = (await contents.get("")).content.map((file) => file.path);
    const aside = (n) => path.replace(/\.ipynb$/, ` (my old copy${n > 1 ? ` ${n}` : ""}).ipynb`);
    let number = 1;
    while (taken.includes(aside(number))) number++;
    await context.save();
    await contents.rename(path, aside(number)); // The site's own copy then shows through.
    location.assign(address);
  });
}

async function telling(job) {
  try {
    notice("answers", await job());
  } catch (error) {
    notice("answers", error.message);
  }
}

// Jupyter's own command would empty every output at once, and jump to the end of the chapter.
part("[name=run]").onclick = async ({ target }) => {
  target.disabled = true;
  const cells = chapter().content.widgets.filter((cell) => cell.model.type === "code");
  try {
    for (const [done, cell] of cells.entries()) {
      progress(done / cells.length, `Running cell ${done + 1} of ${cells.length}.`);
      const reply = await cell.constructor.execute(cell, chapter().sessionContext);
      if (reply?.content.status === "error") return cell.node.scrollIntoView();
    }
  } finally {
    progress(1, "Python is ready.");
    target.disabled = false;
  }
};

part("[name=download]").onclick = () =>
  telling(async () => {
    const link = document.createElement("a");
    const bytes = Uint8Array.from(atob(await ask("download")), (letter) => letter.charCodeAt(0));
    link.href = URL.createObjectURL(new Blob([bytes], { type: "application/zip" }));
    link.download = "my-answers.zip";
    link.click();
    return "Your answers to every chapter are in my-answers.zip, among your downloads.";
  });

part("[name=restore]").onclick = () => part("input").click();
part("input").onchange = ({ target }) =>
  telling(async () => {
    const given = {};
    for (const file of target.files) {
      const reader = new FileReader();
      await new Promise((resolve) => ((reader.onloadend = resolve), reader.readAsDataURL(file)));
      given[file.name] = reader.result?.split(",")[1] ?? "";
    }
    target.value = ""; // so that the same file can be chosen again
    return ask("restore", given);
  });

// In a form, Enter goes to the next box. teaching/answer_grid.py says which that is.
function moveOn(event) {
  if (event.key !== "Enter" || event.shiftKey || !event.target.matches("input[type=text]")) return;
  const name = event.target.closest("[class*=sv-enter-to-]")?.className.match(/sv-enter-to-(\w+)/)[1];
  const next = name && document.querySelector(`.sv-enter-at-${name}`);
  if (!next) return;
  event.preventDefault(); // or it would also press a button that it went to
  (next.querySelector("input, select") ?? next).focus();
}
addEventListener("keydown", moveOn, { capture: true });

try {
  const site = await (await fetch(new URL("bar.json", ROOT), { cache: "no-cache" })).json();
  await until(() => chapter()?.context?.isReady);
  offerNewerChapter(site);
  // On a slow connection, the download would hold up the chapter's own text.
  await until(() => document.querySelector(".jp-RenderedMarkdown > *") || kernel()?.status === "idle");
  await downloadPython(site);
  const slow = setTimeout(notice, PATIENCE, "failed", SLOW, "Try again", () => location.reload());
  await until(() => kernel()?.status === "idle");
  clearTimeout(slow);
  part("[data-kind=failed]")?.remove();
  const soon = fetchAhead(site.soon).catch(() => {}); // Python will try again, and say so.
  progress(STARTED, "Loading survteach. You can run cells.");
  await ask("load", "survteach");
  part("[name=download]").disabled = part("[name=restore]").disabled = false;
  const unsaved = await ask("why unsaved");
  if (unsaved) {
    part(".sv-answers").textContent = "Your answers are not being kept.";
    notice("unsaved", unsaved);
  }
  for (const [done, module] of NEXT.entries()) {
    const share = STARTED + ((1 - STARTED) * (done + 1)) / (NEXT.length + 1);
    progress(share, "Loading the forms and pictures. You can run cells.");
    await soon;
    await ask("load", module).catch(() => {}); // The cell that needs it will say what is wrong.
  }
  progress(1, "Python is ready.");
  part("[name=run]").hidden = false;
} catch (error) {
  progress(1, "Python did not load.");
  const words = `Python did not load (${error.message}). Check your connection. Your answers are kept.`;
  notice("failed", words, "Try again", () => location.reload());
}
