// anywidget drops every message to a widget that took over 2 s to start, as happens when a slow
// computer runs a whole lesson. Once we are running, let messages past that gate.
async function keepListening(model) {
  try {
    const whole = await model.widget_manager.get_model(model.get("own_id"));
    const plainWidget = Object.getPrototypeOf(Object.getPrototypeOf(whole));
    whole.comm.on_msg(plainWidget._handle_comm_msg.bind(whole));
  } catch {
    // Not Jupyter's widget manager, or no kernel: there is nothing to mend.
  }
}
