// A panel with no Python behind it: each position of its controls has a state that was worked out
// beforehand (saved/sweep.py). States are made of pieces, and pieces lie in packs (saved/packs.py).

const packs = new Map(); // Base64 until it is first needed, and then a promise of the bytes
const addPack = (name, text) => packs.set(name, text);

// A saved file holds all its packs. The site has a script for each, since a page that is opened
// from disk may not fetch anything else.
async function unpack(name) {
  if (!packs.has(name)) {
    await new Promise((onload, fail) => add(document.head, "script", {
      src: `states/${name}.js`, onload, onerror: () => fail(new Error(`states/${name}.js is missing`)),
    }));
  }
  if (typeof packs.get(name) === "string") {
    const bytes = Uint8Array.from(atob(packs.get(name)), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    packs.set(name, new Response(stream).arrayBuffer());
  }
  return packs.get(name);
}

// Returns a function that reads a piece, and puts the arrays that it refers to into `buffers`.
function pieceReader(panelName) {
  const bytesAt = async (address) => {
    const [pack, start, length] = address.split(":").map(Number);
    return (await unpack(`${panelName}-${pack}`)).slice(start, start + length);
  };
  return async (address, buffers) => {
    const arrays = [];
    const piece = JSON.parse(new TextDecoder().decode(await bytesAt(address)), (_, value) => {
      if (value?.type === "bytes") arrays.push(value.data.id);
      return value;
    });
    for (const id of arrays) buffers.set(id, await bytesAt(id));
    return piece;
  };
}

// Returns a function that makes the stage show a state, whatever it showed before.
function stagePainter(stage, read) {
  let scene, originals, applied;
  return async (state) => {
    const buffers = new Map();
    if (state.scene !== scene) {
      const content = await read(state.scene, buffers);
      stage.style.minHeight = `${stage.offsetHeight}px`; // so that the page does not jump meanwhile
      stage.emglab?.views.clear();
      stage.emglab = await embed(stage, content, buffers);
      stage.style.minHeight = "";
      const models = [...stage.emglab.doc.all_models];
      originals = new Map(models.map((model) => [model.id, [model, model.attributes]]));
      [scene, applied] = [state.scene, {}];
    }
    const events = [];
    for (const [key, address] of Object.entries(state.changes)) {
      if (applied[key] === address) continue;
      const [id, attr] = key.split(" ");
      events.push({ kind: "ModelChanged", model: { id }, attr, new: await read(address, buffers) });
    }
    const cells = [];
    for (const [id, address] of Object.entries(state.html)) cells.push([id, await read(address)]);

    // All has arrived, so the figures change together.
    for (const key of Object.keys(applied).filter((key) => !(key in state.changes))) {
      const [id, attr] = key.split(" ");
      const [model, attributes] = originals.get(id);
      model.setv({ [attr]: attributes[attr] }, { check_eq: false });
    }
    stage.emglab.doc.apply_json_patch({ events }, buffers);
    applied = state.changes;
    for (const [id, html] of cells) fill(stage.emglab.cells.get(id), html);
  };
}

function savedControl(parent, control, id) {
  const view = add(parent, "div", { className: `emg-control emg-control-${control.name}` });
  add(view, "label", { htmlFor: id, textContent: control.label });
  const readout = add(view, "span", { className: "emg-readout", ariaHidden: true });
  const input = control.sliding
    ? add(view, "input", { id, type: "range", max: control.texts.length - 1 })
    : add(view, "select", { id });
  if (!control.sliding) control.texts.forEach((text, value) => add(input, "option", { text, value }));
  input.disabled = control.texts.length < 2;
  add(view, "small", { id: `${id}-help`, textContent: control.help });
  input.setAttribute("aria-describedby", `${id}-help`);
  // Another control, such as a preset, may have moved this one to a value between its steps.
  const show = (text, visible = true) => {
    const gaps = control.texts.map((each) => (each === text ? -1 : Math.abs(each - text)));
    const nearest = gaps.indexOf(Math.min(...gaps.filter((gap) => !isNaN(gap))));
    const exact = gaps[nearest] < 0;
    input.value = control.sliding || exact ? nearest : "";
    input.ariaValueText = control.sliding ? text : null;
    readout.textContent = control.sliding || !exact ? text : "";
    view.classList.toggle("emg-hidden", !visible);
  };
  return { input, show };
}

function savedPanel(el, { controls, states, goal }) {
  const reset = add(el.querySelector(".emg-header"), "button", { textContent: "Reset" });
  const body = add(el, "div", { className: "emg-body" });
  const side = add(body, "div", { className: "emg-controls emg-simple" });
  const showGoal = goal ? goalCard(add(side, "div")) : () => {};
  const group = add(side, "div", { className: "emg-group" });
  const views = controls.map((control, index) => savedControl(group, control, `${el.id}-c${index}`));
  const alert = add(side, "p", { role: "alert" });
  const limit = add(side, "p", {
    className: "emg-caption",
    textContent: "This page runs no Python and has no room for every combination. " +
      "So moving a control may put others back where they started.",
  });
  const stage = add(body, "div", { className: "emg-stage" });
  const read = pieceReader(el.id);
  const paint = stagePainter(stage, read);
  const start = controls.map((control) => control.start);
  let place, queue = Promise.resolve(), moves = 0;

  async function show(move) {
    if (move !== moves) return; // a control has moved on already
    let error;
    try {
      const state = await read(states[place]);
      if (!(error = state.error)) await paint(state);
      if (!error && move === moves) {
        views.forEach((view, index) => view.show(...state.controls[index]));
        const alone = controls.filter((c, i) => !c.combined && state.controls[i][1]);
        limit.hidden = alone.length < 2;
        showGoal(state.goal);
      }
    } catch (failure) {
      error = `This plot could not be drawn: ${failure.message}.`;
    }
    if (move !== moves) return;
    Object.assign(alert, { textContent: error ?? "", className: error ? "emg-error" : "" });
    stage.classList.toggle("emg-absent", Boolean(error));
    stage.ariaBusy = false;
    // For tests. On a busy computer, BokehJS can paint and yet never say that it is ready.
    const ready = Promise.all([...(stage.emglab?.views ?? [])].map((view) => view.ready));
    Promise.race([ready, new Promise((done) => setTimeout(done, 5000))]).then(() => {
      if (move === moves) stage.dataset.painted = move;
    });
  }

  function go(to) {
    place = to;
    views.forEach((view, index) => view.show(controls[index].texts[to[index]], !view.input.closest(".emg-hidden")));
    stage.ariaBusy = true;
    const move = ++moves;
    queue = queue.then(() => show(move));
  }

  views.forEach(({ input }, moved) => (input.oninput = () => {
    const wanted = place.map((at, index) => (index === moved ? Number(input.value) : at));
    const alone = wanted.map((at, index) => (index === moved || controls[index].combined ? at : start[index]));
    const fromStart = start.map((at, index) => (index === moved ? wanted[index] : at));
    go([wanted, alone, fromStart, start].find((each) => states[each]));
  }));
  reset.onclick = () => go(start);
  go(start);
}
