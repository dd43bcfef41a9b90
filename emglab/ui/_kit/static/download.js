// A button that asks the kernel for a file, and then saves it or plays it.
function render({ model, el }) {
  keepListening(model);
  const me = Math.random().toString(36).slice(2);
  const button = el.appendChild(document.createElement("button"));
  button.className = "jupyter-button widget-button";
  button.textContent = model.get("label");
  let sound = null;
  const silence = () => {
    sound?.pause();
    sound = null;
    button.textContent = model.get("label");
  };
  button.onclick = () => (sound ? silence() : model.send({ view: me }));

  model.on("msg:custom", ({ to, name, play }, [bytes]) => {
    if (to !== me) return;
    const type = play ? "audio/wav" : "application/octet-stream";
    const url = URL.createObjectURL(new Blob([bytes], { type }));
    if (play) {
      silence();
      sound = new Audio(url);
      sound.onended = silence;
      sound.play().then(() => sound && (button.textContent = "Stop"), silence);
    } else {
      Object.assign(document.createElement("a"), { href: url, download: name }).click();
    }
    setTimeout(() => URL.revokeObjectURL(url), 300_000);
  });
  return silence;
}

export default { render };
