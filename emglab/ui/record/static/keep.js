// The browser's own copy of each recording, written as it arrives. It outlives the kernel, the
// server and the tab, and leaves nothing of a visitor on a server.
// "takes" holds {id, header, length, at}, where the header is that of Take (live/_take.py), and
// "blocks" holds its samples under [id, first sample].

const done = (request) => new Promise((resolve, reject) => {
  request.onsuccess = request.oncomplete = () => resolve(request.result);
  request.onerror = request.onabort = () => reject(request.error);
});
const blocksOf = (id) => IDBKeyRange.bound([id, 0], [id, Infinity]);
const WRITE_EVERY_MS = 250, waiting = [];
let database;

async function stores(mode) {
  if (!database) {
    const opening = indexedDB.open("emglab-recordings", 1);
    opening.onupgradeneeded = () => {
      opening.result.createObjectStore("takes", { keyPath: "id" });
      opening.result.createObjectStore("blocks");
    };
    database = done(opening);
  }
  const change = (await database).transaction(["takes", "blocks"], mode, { durability: "relaxed" });
  return { change, takes: change.objectStore("takes"), blocks: change.objectStore("blocks") };
}

// Blocks wait a moment for each other, since each write has a price.
async function keep(take, first, rows) {
  if (waiting.push({ take, first, rows }) > 1) return;
  await new Promise((resolve) => setTimeout(resolve, WRITE_EVERY_MS));
  await writeWaiting();
}

async function writeWaiting() {
  const { change, takes, blocks } = await stores("readwrite").catch((error) => {
    waiting.length = 0;
    throw error;
  });
  const pieces = waiting.splice(0);
  pieces.forEach(({ take, first, rows }, index) => {
    if (rows.length) blocks.put({ first, rows }, [take.id, first]);
    if (take.id !== pieces[index + 1]?.take.id) takes.put(take);
  });
  await done(change);
}

async function keptTakes() {
  if (waiting.length) await writeWaiting();
  return (await done((await stores("readonly")).takes.getAll())).sort((a, b) => b.at - a.at);
}

// A take's header and all its samples. Any that never reached this browser are NaN.
async function keptTake(id) {
  if (waiting.length) await writeWaiting();
  const { takes, blocks } = await stores("readonly");
  const [{ header, length }, pieces] = await Promise.all([takes.get(id), blocks.getAll(blocksOf(id))].map(done));
  const width = JSON.parse(header).channels.length;
  const all = new Float32Array(length * width).fill(NaN);
  for (const { first, rows } of pieces) {
    all.set(rows.subarray(0, Math.max(0, all.length - first * width)), Math.min(first * width, all.length));
  }
  return { header, length, all };
}

async function forget(id) {
  const { change, takes, blocks } = await stores("readwrite");
  takes.delete(id);
  blocks.delete(blocksOf(id));
  await done(change);
}

// A way out that needs no kernel: the samples as text, without the events.
async function keptAsCsv(id) {
  const { header, length, all } = await keptTake(id), { fs, channels, unit } = JSON.parse(header);
  const safe = (name) => `"${name.replace(/^[=+\-@]/, "'$&").replaceAll('"', '""')} (${unit})"`;
  const lines = [`time (s),${channels.map(safe)}\n`];
  for (let at = 0; at < length; at++) {
    const row = all.subarray(at * channels.length, (at + 1) * channels.length);
    lines.push(`${+(at / fs).toFixed(7)},${Array.from(row, (value) => +value.toPrecision(8))}\n`);
  }
  return new Blob(lines, { type: "text/csv" });
}
