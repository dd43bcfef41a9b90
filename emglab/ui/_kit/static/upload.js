// Sends files to the kernel in small chunks, each after the last was acknowledged, so that no
// server or proxy meets a large websocket message.
export default () => {
  // An upload belongs to the model: it carries on when its tab is closed and the view goes.
  const views = new Set();
  let state = { fraction: null, text: "" };
  let current = null;
  let answer = null;
  let kernel;

  function show(fraction, text = "") {
    state = { fraction, text };
    views.forEach((paint) => paint());
  }

  function ask(id, message, buffers = []) {
    return new Promise((resolve) => {
      answer = resolve;
      kernel.send({ ...message, id }, undefined, buffers);
    });
  }

  async function upload(files) {
    if (!files.length) return;
    window.emglabUploads[kernel.get("name")].files = files;
    answer?.(false); // a new upload replaces one that is under way
    const id = (current = Math.random().toString(36).slice(2));
    const total = files.reduce((sum, file) => sum + file.size, 0);
    const step = kernel.get("chunk_bytes");
    show(0, "Sending…");
    // The kernel words the refusal of a file that is too large. None of it is read or sent.
    const listed = files.map(({ name, size }) => ({ name, size }));
    let going = (await ask(id, { kind: "start", files: listed })) && total <= kernel.get("limit");
    let sent = 0;
    for (const [index, file] of files.entries()) {
      for (let offset = 0; going && offset < file.size; offset += step) {
        const chunk = await file.slice(offset, offset + step).arrayBuffer().catch(() => null);
        if (id !== current) return;
        going = await (chunk
          ? ask(id, { kind: "chunk", index, offset }, [chunk])
          : ask(id, { kind: "unreadable" }));
        if (id !== current) return;
        sent += chunk?.byteLength ?? 0;
        show(sent / total, `Sending… ${Math.floor((100 * sent) / total)} %`);
      }
    }
    if (going && id === current) {
      show(1, "Reading…");
      await ask(id, { kind: "end" });
    }
    if (id === current) show(null);
  }

  function initialize({ model }) {
    kernel = model;
    (window.emglabUploads ??= {})[model.get("name")] = { send: upload }; // for lost.js
    keepListening(model);
    model.on("msg:custom", ({ id, ok }) => id === current && answer?.(ok));
  }

  function render({ model, el }) {
    const add = (parent, tag, properties) =>
      parent.appendChild(Object.assign(document.createElement(tag), properties));
    const zone = add(el, "div", { className: "emg-drop" });
    const input = add(zone, "input", {
      type: "file", hidden: true, accept: model.get("accept"), multiple: model.get("multiple"),
    });
    add(zone, "button", {
      className: "jupyter-button", textContent: model.get("label"), onclick: () => input.click(),
    });
    const status = add(zone, "span", { role: "status" });
    const bar = add(zone, "progress", { ariaLabel: "Upload" });
    const paint = () => {
      bar.hidden = state.fraction === null;
      bar.value = state.fraction ?? 0;
      status.textContent = state.text || `or drop it here (up to ${model.get("limit") / 1e6} MB)`;
    };
    input.onchange = () => {
      upload([...input.files]);
      input.value = ""; // so that the same file can be chosen again
    };
    zone.ondragenter = zone.ondragover = zone.ondragleave = zone.ondrop = (event) => {
      event.preventDefault();
      event.stopPropagation(); // or JupyterLab would take the file
      zone.classList.toggle("emg-over", ["dragenter", "dragover"].includes(event.type));
      if (event.type === "drop") upload([...event.dataTransfer.files]);
    };
    views.add(paint);
    paint();
    return () => views.delete(paint);
  }

  return { initialize, render };
};
