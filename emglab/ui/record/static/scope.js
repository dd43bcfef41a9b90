// The browser's half of Scope (_scope.py): the cue, the chart, its buttons and the kept recordings.

const CHUNK_VALUES = 250_000; // 1 MB, a tenth of what a websocket allows

function initialize({ model }) {
  const tell = (message, rows) => model.send(message, undefined, rows ? [rows.buffer] : []);
  const root = Object.assign(document.createElement("div"), { className: "emg-scope" });
  root.dataset.lmSuppressShortcuts = "true"; // or JupyterLab would take the keys
  const top = add(root, "div", { className: "emg-cue" });
  const cue = add(top, "span", { role: "status" }), clock = add(top, "span");
  const canvas = add(root, "canvas", { role: "img", ariaLabel: "The scrolling trace and its envelope" });
  const bar = add(root, "div", { className: "emg-scope-bar" });
  const button = (parent, textContent, onclick) =>
    add(parent, "button", { className: "jupyter-button", textContent, onclick });
  const hold = button(bar, "Hold to contract (C)");
  const mark = button(bar, "Mark (M)", () => tell({ kind: "mark", name: name.value }));
  const name = add(bar, "input", { value: "marker", maxLength: 40, ariaLabel: "The marker's name" });
  const listen = button(bar, "Listen", toggleSpeaker);
  button(bar, "Fit the scale", () => (chart?.fit(), redraw()));
  const unkept = add(root, "p", { role: "alert", hidden: true });
  const kept = add(root, "details", { className: "emg-kept", hidden: true });
  let chart, take, speaker, input, holding = false, drawing = false, answeredAt = 0;

  function redraw() {
    if (drawing) return;
    drawing = true;
    requestAnimationFrame(() => ((drawing = false), chart?.draw(canvas)));
  }

  function toggleSpeaker() {
    speaker?.context.close();
    speaker = speaker ? null : new Speaker();
    listen.classList.toggle("mod-active", (listen.ariaPressed = !!speaker));
  }

  function contract(on) {
    if (on === holding) return;
    hold.classList.toggle("mod-active", (holding = on));
    tell({ kind: "hold", on });
  }

  function onKey(event) {
    const panel = root.closest(".emg-panel"), down = event.type === "keydown";
    const ours = panel?.classList.contains("emg-page") || (root.closest(".jp-Cell") ?? panel)?.contains(event.target);
    const typing = event.target.matches?.("input, select, textarea, [contenteditable=true]");
    if (down && (!ours || typing || event.ctrlKey || event.metaKey || event.altKey)) return;
    const key = event.key?.toLowerCase();
    // In JupyterLab, C would copy the cell, and M would turn it into text and so end the recording.
    if (down && (key === "c" || key === "m")) event.stopPropagation();
    if (key === "c" || (event.target === hold && [" ", "enter"].includes(key))) contract(down);
    if (key === "m" && down && !event.repeat) mark.click();
  }

  function show(message, part) {
    const rows = new Float32Array(part.buffer.slice(part.byteOffset, part.byteOffset + part.byteLength));
    if (message.header) {
      const facts = JSON.parse(message.header);
      if (facts.id !== take?.id) (chart = new Chart(facts, message.look)), (take = { id: facts.id, at: Date.now() });
      (chart.facts = facts), (take.header = message.header);
      // An answer tells the kernel that somebody is still there.
      if (message.keep && Date.now() - answeredAt > 1000) (answeredAt = Date.now()), tell({ kind: "seen" });
    }
    if (message.id !== take?.id) return;
    chart.add(message.first, rows);
    if (message.keep) {
      speaker?.play(rows, chart);
      keep({ ...take, length: chart.length }, message.first, rows).catch(cannotKeep);
    }
    redraw();
  }

  function cannotKeep() {
    unkept.textContent = "This browser cannot keep a copy, so save the recording as soon as it ends.";
    Object.assign(unkept, { className: "emg-error", hidden: false });
  }

  function setState({ words, time, urgent, running, simulated }) {
    if (cue.textContent !== words) cue.textContent = words;
    clock.textContent = time;
    top.classList.toggle("emg-urgent", urgent);
    hold.hidden = !simulated;
    hold.disabled = mark.disabled = !running;
    if (!running) stopInput();
    if (String(running) !== root.dataset.running) listKept();
    root.dataset.running = running;
  }

  function stopInput() {
    input?.then((stop) => stop?.());
    input = null;
  }

  async function reopen(id) {
    const { header, all } = await keptTake(id), width = JSON.parse(header).channels.length;
    const step = width * Math.floor(CHUNK_VALUES / width);
    for (let at = 0; at < all.length; at += step) {
      tell({ kind: "kept", header: at ? null : header, last: at + step >= all.length }, all.slice(at, at + step));
    }
  }

  async function download(id) {
    const href = URL.createObjectURL(await keptAsCsv(id));
    Object.assign(document.createElement("a"), { href, download: "recording.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 300_000);
  }

  async function listKept() {
    const takes = await keptTakes().catch(() => (cannotKeep(), []));
    kept.hidden = !takes.length;
    kept.replaceChildren();
    add(kept, "summary", { textContent: `Recordings kept in this browser (${takes.length})` });
    add(kept, "p", { textContent: "They stay until you delete them, so do that on a shared computer." });
    for (const take of takes) {
      const { fs, source } = JSON.parse(take.header), row = add(kept, "p");
      const when = new Date(take.at).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
      add(row, "span", { textContent: `${when}: ${(take.length / fs).toFixed(1)} s. ${source}.` });
      button(row, "Open", () => reopen(take.id));
      button(row, "Save as CSV", () => download(take.id));
      button(row, "Delete", () => confirm("Delete this recording for good?") && forget(take.id).then(listKept));
    }
  }

  // The stage owns the cell that we draw in, and makes it anew whenever it is rearranged.
  function settle() {
    const home = document.getElementById(`scope-${model.get("own_id")}`);
    if (home && !home.contains(root)) home.replaceChildren(root);
  }

  model.on("msg:custom", (message, [part] = []) => {
    if (message.kind === "rows") show(message, part);
    if (message.kind === "state") setState(message);
    if (message.kind === "verdicts" && message.id === take?.id) {
      for (const [second, ...verdict] of message.seconds) chart.verdicts.set(second, verdict);
      redraw();
    }
    if (message.kind === "capture") {
      stopInput();
      input = capture(message, tell).catch((error) => tell({ kind: "ended", why: error.message }));
    }
  });
  // With the kernel gone nothing will say stop, so stop here and offer what was kept.
  watchKernel(model.widget_manager?.kernel, root, () => {
    if (root.dataset.running !== "true") return;
    if (input) tell({ kind: "ended", why: "The connection was lost." }); // in case it comes back
    const words = "Recording has stopped. Reload the page, and open your recording from the list below.";
    setState({ words, time: "", urgent: true, running: false });
    kept.open = true;
  });
  hold.onpointerdown = () => contract(true);
  hold.onpointerup = hold.onpointerleave = hold.onpointercancel = () => contract(false);
  kept.ontoggle = () => kept.open && listKept();
  new ResizeObserver(redraw).observe(canvas);
  const leaving = new AbortController();
  for (const type of ["keydown", "keyup"]) addEventListener(type, onKey, { capture: true, signal: leaving.signal });
  const events = { blur: () => contract(false), "emglab-patched": settle };
  for (const [type, handler] of Object.entries(events)) addEventListener(type, handler, leaving);
  addEventListener("pagehide", writeWaiting, leaving);
  settle();
  keepListening(model).then(() => tell({ kind: "hello" }));
  return () => (leaving.abort(), stopInput(), speaker?.context.close());
}

export default { initialize, render() {} };
