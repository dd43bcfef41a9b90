// anywidget drops every message to a widget that took over 2 s to start, as happens when a slow
// computer runs a whole lesson. Once we are running, let messages past that gate. There is no
// public way to do so, which is why pyproject.toml bounds the versions of anywidget and ipywidgets.
async function keepListening(model) {
  if (!model.widget_manager?.get_model) return; // not Jupyter's widgets: there is no gate
  const whole = await model.widget_manager.get_model(model.get("own_id"));
  if (!whole.comm) return; // no kernel, and so no messages
  const ungated = Object.getPrototypeOf(Object.getPrototypeOf(whole))._handle_comm_msg;
  if (ungated) whole.comm.on_msg(ungated.bind(whole));
  else console.error("emglab does not know this anywidget: on a slow computer, plots may stay blank.");
}
