// The browser's half of ChallengeCard (challenges.py).
function render({ model, el }) {
  keepListening(model);
  const row = add(el, "div", { className: "emg-steps", role: "group", ariaLabel: "Challenges" });
  add(row, "b", { textContent: "Challenge" });
  const buttons = model.get("state").done.map((_, index) =>
    add(row, "button", { onclick: () => model.send({ index }) }));
  const showGoal = goalCard(el);
  el.querySelector(".emg-task").prepend(row);
  const show = () => {
    const state = model.get("state");
    buttons.forEach((button, index) => Object.assign(button, {
      textContent: `${index + 1}${state.done[index] ? "✓" : ""}`,
      className: `jupyter-button ${index === state.chosen ? "mod-active" : ""}`,
      ariaLabel: `Challenge ${index + 1}${state.done[index] ? ", met" : ""}`,
      ariaPressed: index === state.chosen,
    }));
    showGoal(state);
  };
  model.on("change:state", show);
  show();
}

export default { render };
