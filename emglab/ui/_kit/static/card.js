// The goal of a challenge, on a live page or a saved one. Returns the function that updates it.
function goalCard(el) {
  el.classList.add("emg-challenge");
  const task = add(el, "div", { className: "emg-task" });
  const goal = add(task, "p", { className: "emg-goal" });
  const verdict = add(el, "p", { className: "emg-verdict", role: "status" });
  return (state) => {
    const text = (state.met ? "✓ Goal met. " : "") + state.verdict;
    el.classList.toggle("emg-met", state.met);
    goal.textContent = state.goal;
    if (verdict.textContent !== text) verdict.textContent = text; // or it is spoken again
  };
}
