// The browser's half of Stage (stage.py). A view asks the kernel for the current figures and then
// applies patches, so a reloaded page is never stale and a saved notebook holds no plot data.

const copy = (view) => view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength);
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

function runLibrary(bytes) {
  if (window.Bokeh?.embed) return;
  const script = document.createElement("script");
  script.textContent = new TextDecoder().decode(bytes);
  document.head.append(script);
  Bokeh.set_log_level("warn");
}

function render({ model, el }) {
  const me = Math.random().toString(36).slice(2);
  let shown = null;
  let queue = Promise.resolve();
  let libraryArrived = () => {};
  el.classList.add("emg-stage");
  el.textContent = "Drawing…";

  // Taps, zooms and selections go back to Python. Other changes matter to this view alone.
  function forward(event) {
    const selection = event.kind === "ModelChanged" && event.attr === "indices";
    if (event.sync === false || !(selection || event.kind === "MessageSent")) return;
    const { kind, msg_type, msg_data } = event;
    if (selection) {
      const change = { kind, model: event.model.ref(), attr: "indices", new: [...event.value] };
      model.send({ kind: "patch", patch: { events: [change] } });
    } else if (msg_type === "bokeh_event" && msg_data.event_name !== "document_ready") {
      model.send({ kind: "patch", patch: shown.doc.create_json_patch([event]) });
    }
  }

  async function receive(message, parts) {
    if (message.to && message.to !== me) return;
    if (message.kind === "library") {
      runLibrary(parts[0]);
      return libraryArrived();
    }
    if (!shown && !message.to) return; // this view's own copy is still on its way
    const content = JSON.parse(message.json);
    const buffers = new Map(message.buffer_ids.map((id, index) => [id, copy(parts[index])]));
    if (message.kind === "stage") {
      el.style.minHeight = `${el.offsetHeight}px`; // so that the page does not jump meanwhile
      shown?.views.clear();
      el.emglab = shown = await embed(el, content, buffers);
      shown.doc.on_change(forward);
      el.style.minHeight = "";
    } else {
      shown.doc.apply_json_patch(content.patch, buffers);
      for (const [id, html] of Object.entries(content.html)) fill(shown.cells.get(id), html);
    }
    el.classList.toggle("emg-stale", message.stale);
    el.dispatchEvent(new CustomEvent("emglab-patched", { bubbles: true }));
    Promise.all([...shown.views].map((view) => view.ready)).then(() => {
      el.dataset.painted = message.revision;
    });
  }

  const listen = (message, parts) => {
    queue = queue.then(() => receive(message, parts)).catch((error) => {
      console.error(error);
      if (!shown) el.textContent = `This plot could not be drawn: ${error.message}`;
    });
  };
  model.on("msg:custom", listen);

  (async () => {
    await keepListening(model);
    // The first view on a page fetches BokehJS for all. The others give it a while.
    if (window.emglabLibrary) await Promise.race([window.emglabLibrary, sleep(5000)]);
    else window.emglabLibrary = new Promise((resolve) => (libraryArrived = resolve));
    model.send({ kind: "hello", view: me, library: !window.Bokeh?.embed });
  })();

  return () => {
    model.off("msg:custom", listen);
    shown?.views.clear();
  };
}

export default { render };
