// Lay out a stage: rows of cells, each holding one Bokeh figure or some HTML.
// Live widgets and exported pages both draw with this.
async function embed(element, stage, buffers = new Map()) {
  const doc = Bokeh.require("document").Document.from_json(stage.document, [], buffers);
  const cells = new Map();
  element.replaceChildren(...stage.rows.map((row) => {
    const line = document.createElement("div");
    line.className = "emg-row";
    for (const { id, share, html } of row) {
      const cell = line.appendChild(document.createElement("div"));
      cell.className = html === undefined ? "emg-cell emg-figure" : "emg-cell emg-html";
      cell.style.flexGrow = share;
      if (html !== undefined) fill(cell, html);
      else cell.role = "figure";
      cells.set(id, cell);
    }
    return line;
  }));
  const homes = doc.roots().map((root) => cells.get(root.id));
  for (const root of doc.roots()) {
    const describe = () => (cells.get(root.id).ariaLabel = inWords(root));
    root.title?.properties?.text.change.connect(describe);
    describe();
    // On a touch screen a drag must scroll the page. The toolbar still offers the zoom.
    if (root.toolbar && matchMedia("(pointer: coarse)").matches) root.toolbar.active_drag = null;
  }
  const views = await Bokeh.embed.add_document_standalone(doc, element, homes);
  return { doc, cells, views };
}

// A screen reader speaks the headline figures whenever they change.
function fill(cell, html) {
  if (cell.filled === html) return;
  cell.innerHTML = cell.filled = html;
  cell.ariaLive = cell.querySelector(".emg-stats") ? "polite" : null;
}

function inWords(plot) {
  const label = (side) => side?.find((part) => part.axis_label)?.axis_label;
  const axes = [label(plot.left), label(plot.below)].filter(Boolean).join(" against ");
  return ["Plot", plot.title?.text, axes].filter(Boolean).join(". ");
}
