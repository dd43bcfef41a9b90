// Sound in and out: an amplifier on the sound input, and the EMG on the loudspeaker.

const LOWEST_FS = 2000;
// Made for speech, these would take the EMG for noise, and level out every contraction.
const PROCESSING = ["echoCancellation", "noiseSuppression", "autoGainControl"];

// Runs on the browser's audio thread. It low-passes, keeps one sample in `factor`, and numbers
// its blocks by the audio clock, so that the kernel can tell when one is missing.
const DECIMATOR = `registerProcessor("decimator", class extends AudioWorkletProcessor {
  constructor({ processorOptions: { factor, channels } }) {
    super();
    // A sinc under a Blackman window: flat to 0.3 of the new rate, and 70 dB down from half of it.
    const half = 14 * factor, cutoff = 0.4 / factor;
    this.taps = Float32Array.from({ length: 2 * half + 1 }, (_, i) => {
      const n = i - half, angle = (Math.PI * n) / half;
      const sinc = n ? Math.sin(2 * Math.PI * cutoff * n) / (Math.PI * n) : 2 * cutoff;
      return sinc * (0.42 + 0.5 * Math.cos(angle) + 0.08 * Math.cos(2 * angle));
    });
    this.past = Array.from({ length: channels }, () => new Float32Array(8192));
    Object.assign(this, { factor, channels, block: [], first: 0, next: 0 });
  }
  process([input]) {
    for (let i = 0; i < 128; i++) {
      const frame = currentFrame + i;
      this.past.forEach((past, channel) => (past[frame & 8191] = input[channel]?.[i] ?? NaN));
      if (frame % this.factor) continue;
      const at = frame / this.factor;
      if (at !== this.next || this.block.length >= 80 * this.channels) {
        if (this.block.length) this.port.postMessage([this.first, Float32Array.from(this.block)]);
        Object.assign(this, { block: [], first: at });
      }
      for (const past of this.past) {
        let sum = 0;
        for (let k = 0; k < this.taps.length; k++) sum += this.taps[k] * past[(frame - k) & 8191];
        this.block.push(sum);
      }
      this.next = at + 1;
    }
    return true;
  }
})`;

// Start the input, and return the function that stops it. `tell` sends a message to the kernel.
async function capture({ device, channels }, tell) {
  if (!navigator.mediaDevices) {
    throw new Error("A browser opens its sound input only to pages on https or on this computer.");
  }
  const audio = { channelCount: 2, ...Object.fromEntries(PROCESSING.map((name) => [name, false])) };
  if (device) audio.deviceId = { exact: device };
  const stream = await navigator.mediaDevices.getUserMedia({ audio }).catch((error) => {
    throw new Error(error.name === "NotAllowedError"
      ? "The browser may not use the sound input: allow the microphone for this page."
      : "The sound input cannot be opened: is it plugged in?");
  });
  const [track] = stream.getAudioTracks(), settings = track.getSettings();
  const context = new AudioContext();
  const stop = () => (track.stop(), context.close());
  try {
    if (settings.channelCount < channels) throw new Error("This sound input has only one channel.");
    const devices = await navigator.mediaDevices.enumerateDevices();
    const inputs = devices.filter((each) => each.kind === "audioinput");
    tell({
      kind: "opened",
      inputs: inputs.map((each) => [each.label, each.deviceId]),
      processed: PROCESSING.some((name) => settings[name]),
    });
    let factor = Math.floor(context.sampleRate / LOWEST_FS);
    while (context.sampleRate % factor) factor--; // 48 kHz becomes 2000 Hz, and 44.1 kHz 2100 Hz
    const code = URL.createObjectURL(new Blob([DECIMATOR], { type: "text/javascript" }));
    await context.audioWorklet.addModule(code);
    const decimator = new AudioWorkletNode(context, "decimator", {
      processorOptions: { factor, channels },
      channelCount: channels,
      channelCountMode: "explicit",
      channelInterpretation: "discrete", // one channel is the left, not a mix of both
    });
    const fs = context.sampleRate / factor;
    decimator.port.onmessage = ({ data: [first, rows] }) => tell({ kind: "sound", first, fs }, rows);
    context.createMediaStreamSource(stream).connect(decimator).connect(context.destination);
    track.onended = () => tell({ kind: "ended", why: "The sound input was unplugged." });
    return stop;
  } catch (error) {
    stop();
    throw error;
  }
}

// Plays the first channel as it arrives, at its true pitch.
class Speaker {
  constructor() {
    this.context = new AudioContext();
    this.smooth = new BiquadFilterNode(this.context, { type: "lowpass", frequency: 700 });
    this.smooth.connect(this.context.destination);
    this.until = 0;
  }

  play(rows, chart) {
    const { fs, channels } = chart.facts, { currentTime } = this.context;
    const count = rows.length / channels.length;
    if (!count || this.until + count / fs > currentTime + 0.6) return; // skip, sooner than fall behind
    // Browsers refuse rates as low as those of EMG, so each sample is repeated.
    const repeats = Math.ceil(16_000 / fs);
    const buffer = this.context.createBuffer(1, count * repeats, fs * repeats);
    const sound = buffer.getChannelData(0);
    for (let i = 0; i < count; i++) {
      const value = (rows[i * channels.length] * chart.look.factor - chart.centres[0]) / chart.top;
      sound.fill(Math.max(-1, Math.min(1, value || 0)), i * repeats, (i + 1) * repeats);
    }
    if (this.until < currentTime) this.until = currentTime + 0.1; // a margin for late blocks
    const piece = new AudioBufferSourceNode(this.context, { buffer });
    piece.connect(this.smooth);
    piece.start(this.until);
    this.until += buffer.duration;
  }
}
