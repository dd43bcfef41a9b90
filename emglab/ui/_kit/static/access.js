// ipywidgets leaves sliders and rows of buttons without the names and states that screen readers
// speak. This adds them, and keeps them true as controls come, go and move.
function label(panel) {
  const set = (el, name, text) => el?.getAttribute(name) === text || el?.setAttribute(name, text);
  for (const control of panel.querySelectorAll(".emg-control")) {
    const name = control.querySelector(".widget-label")?.textContent ?? "";
    const readout = control.querySelector(".widget-readout");
    const handle = control.querySelector(".noUi-handle");
    set(handle, "aria-label", name);
    set(handle, "aria-valuetext", readout?.textContent ?? "");
    // ipywidgets lets one type over a menu slider's readout, and then takes no notice.
    if (readout?.closest(".emg-stepped")) set(readout, "contenteditable", "false");
    if (readout?.isContentEditable) {
      set(readout, "role", "textbox");
      set(readout, "aria-label", `${name}, to type`);
    }
    const group = control.querySelector(".widget-toggle-buttons, .emg-ticks");
    set(group, "role", "group");
    set(group, "aria-label", name);
    const note = control.querySelector(".emg-note");
    if (!note) continue;
    note.id ||= `note-${Math.random().toString(36).slice(2)}`;
    for (const input of control.querySelectorAll(".noUi-handle, select, input, button")) {
      set(input, "aria-describedby", note.id);
    }
  }
  set(panel.querySelector(".emg-tabs"), "role", "group");
  set(panel.querySelector(".emg-tabs"), "aria-label", "Groups of controls");
  for (const button of panel.querySelectorAll(".widget-toggle-buttons button")) {
    set(button, "aria-pressed", String(button.classList.contains("mod-active")));
  }
}

// A widget is drawn before it joins the page, so wait until `el` has a panel round it.
function keepAccessible(el, tries = 600) {
  const panel = el.closest(".emg-panel");
  const controls = panel?.querySelector(".emg-controls");
  if (!controls) return tries && setTimeout(() => keepAccessible(el, tries - 1), 100);
  const attributeFilter = ["class", "aria-valuetext", "contenteditable"];
  const changes = { subtree: true, childList: true, attributeFilter };
  new MutationObserver(() => label(panel)).observe(controls, changes);
  label(panel);
  controls.addEventListener("keydown", goToEnd, true);
}

// A slider's own Home and End keys go to the ends that it had when it was made. Its range may have
// changed since, so type the present end into its readout instead.
function goToEnd(event) {
  const slider = event.target.closest(".noUi-target");
  const readout = slider?.closest(".widget-slider").querySelector(".widget-readout");
  const end = { Home: "min", End: "max" }[event.key];
  if (!end || !readout || slider.hasAttribute("disabled")) return;
  event.preventDefault();
  event.stopPropagation();
  const value = slider.noUiSlider.options.range[end];
  // A menu's slider counts its options, while its readout takes their labels.
  if (slider.closest(".emg-stepped")) return slider.noUiSlider.set(value);
  readout.textContent = value;
  readout.dispatchEvent(new KeyboardEvent("keydown", { keyCode: 13, bubbles: true, cancelable: true }));
}
