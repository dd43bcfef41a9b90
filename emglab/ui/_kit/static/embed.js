// Lay out a stage: rows of cells, each holding one Bokeh figure or some HTML.
// Live widgets and exported pages both draw with this.
async function embed(element, stage, buffers = new Map()) {
  const doc = Bokeh.require("document").Document.from_json(stage.document, [], buffers);
  const cells = new Map();
  element.replaceChildren(...stage.rows.map((row) => {
    const line = document.createElement("div");
    line.className = "emg-row";
    for (const { id, share, html, label } of row) {
      const cell = line.appendChild(document.createElement("div"));
      cell.className = html === undefined ? "emg-cell emg-figure" : "emg-cell emg-html";
      cell.style.flexGrow = share;
      if (html !== undefined) cell.innerHTML = html;
      else Object.assign(cell, { role: "figure", ariaLabel: label });
      cells.set(id, cell);
    }
    return line;
  }));
  const homes = doc.roots().map((root) => cells.get(root.id));
  const views = await Bokeh.embed.add_document_standalone(doc, element, homes);
  return { doc, cells, views };
}
