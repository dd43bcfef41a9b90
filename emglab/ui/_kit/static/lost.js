// When a dashboard's kernel is lost, one click starts another with the same settings, and the files
// that were uploaded are offered again. They cross the reload in this tab's history entry, which
// holds only a reference to each file, and only until the new page has read it.

const GRACE_MS = 5000; // a short break in the connection mends itself

function watchKernel(kernel, el, lost) {
  kernel?.statusChanged.connect((_, status) => {
    el.classList.toggle("emg-busy", status === "busy");
    if (["dead", "restarting", "autorestarting", "terminating"].includes(status)) lost();
  });
  // A server that ends an idle kernel leaves the connection open. Only the kernel says goodbye.
  kernel?.iopubMessage.connect((_, { header }) => header.msg_type === "shutdown_reply" && lost());
  let timer;
  kernel?.connectionStatusChanged.connect((_, status) => {
    clearTimeout(timer);
    if (status !== "connected") timer = setTimeout(lost, GRACE_MS);
  });
}

async function serverAnswers() {
  const script = document.querySelector("script[src*='voila.js']")?.src ?? location.origin;
  const answer = await fetch(script, { method: "HEAD", cache: "no-store" }).catch(() => null);
  return answer?.ok && !answer.redirected;
}

async function restorePage(address, binder, status) {
  if (await serverAnswers()) {
    const uploads = Object.entries(window.emglabUploads ?? {}).filter(([, { files }]) => files);
    const lostFiles = uploads.map(([name, { files }]) => [name, files]);
    history.replaceState({ lostFiles }, "", address);
    location.reload();
  } else if (binder) {
    const urlpath = address.slice(address.indexOf("voila/render/")).replace(/\?[^#]*/, ""); // no old token
    location.href = `${binder}?${new URLSearchParams({ urlpath })}`;
  } else {
    status.textContent = "The server does not answer. Try again when it is back. ";
  }
}

function offerRestoring(model, el, address) {
  let banner;
  watchKernel(model.widget_manager?.kernel, el, () => {
    if (banner) return;
    el.querySelectorAll(".emg-lost").forEach((offer) => offer.remove());
    banner = add(el, "div", { className: "emg-lost", role: "alert" });
    const status = add(banner, "span", { textContent: "The computation behind this page has stopped. " });
    const onclick = () => restorePage(address(), model.get("binder"), status);
    add(banner, "button", { textContent: "Reload with my settings", onclick });
  });
}

// The files are not sent unasked, since one of them may be what ended the kernel.
function offerLostFiles(el, afterUpload) {
  const lostFiles = history.state?.lostFiles ?? [];
  history.replaceState(null, "");
  for (const [name, files] of lostFiles) {
    const textContent = "Your upload was lost when the computation stopped. ";
    const offer = add(el, "div", { className: "emg-lost", role: "status", textContent });
    const onclick = async ({ target }) => {
      Object.assign(target, { disabled: true, textContent: "Sending…" });
      await window.emglabUploads[name].send(files);
      offer.remove();
      afterUpload();
    };
    const names = files.map((file) => file.name).join(" and ");
    add(offer, "button", { textContent: `Upload ${names} again`, onclick });
  }
  return lostFiles.length > 0;
}
