// The scrolling trace and envelope. They are drawn on a plain canvas, since a Bokeh figure cannot
// be repainted 25 times a second. Samples are gathered into columns of about 10 ms.

const INK = "#1F2933", SOFT = "#56616D", LINE = "#DDE2E8";
const SERIES = ["#0072B2", "#B87A00", "#B0558A", "#2B8FC7", "#1F2933", "#6B7581"];
const ENVELOPE_S = 0.1;

// The first of 1, 2, 5, 10, ... that holds the value.
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map((step) => step * power).find((top) => top >= value);
}

class Chart {
  constructor(facts, look) {
    Object.assign(this, { facts, look, columns: new Map(), verdicts: new Map(), length: 0 });
    this.perColumn = Math.max(1, Math.round(facts.fs / 100));
    this.count = Math.ceil((look.window_s * facts.fs) / this.perColumn);
    this.centres = facts.channels.map(() => 0);
    this.fit(look.least);
  }

  // The scales only grow, so that a stronger contraction always looks stronger.
  fit(least = 0) {
    this.top = least || 1e-9;
    this.envelopeTop = this.top / 5;
  }

  add(first, rows) {
    const width = this.facts.channels.length, stop = first + rows.length / width;
    const oldest = Math.floor(stop / this.perColumn) - this.count - 20;
    for (let at = Math.max(first, this.length, oldest * this.perColumn); at < stop; at++) {
      const index = Math.floor(at / this.perColumn);
      if (!this.columns.has(index)) {
        const empty = () => ({ low: Infinity, high: -Infinity, sum: 0, squares: 0, n: 0 });
        this.columns.set(index, this.facts.channels.map(empty));
      }
      this.columns.get(index).forEach((cell, channel) => {
        const value = rows[(at - first) * width + channel] * this.look.factor;
        cell.low = Math.min(cell.low, value); // one lost sample makes the column NaN: a gap
        cell.high = Math.max(cell.high, value);
        cell.sum += value;
        cell.squares += value * value;
        cell.n++;
      });
    }
    this.length = Math.max(this.length, stop);
    for (const index of this.columns.keys()) {
      if (index >= oldest) break;
      this.columns.delete(index);
    }
  }

  // The RMS about the mean of the 0.1 s that end with this column.
  envelope(index, channel) {
    let sum = 0, squares = 0, n = 0;
    for (let back = 0; back < Math.max(2, (ENVELOPE_S * this.facts.fs) / this.perColumn); back++) {
      const cell = this.columns.get(index - back)?.[channel];
      if (cell) (sum += cell.sum), (squares += cell.squares), (n += cell.n);
    }
    return Math.sqrt(Math.max(0, squares / n - (sum / n) ** 2));
  }

  // Return the cells in sight of one channel, and let the scales hold them.
  measure(first, channel) {
    const cells = Array.from({ length: this.count }, (_, i) => this.columns.get(first + i)?.[channel]);
    const whole = cells.filter((cell) => cell && !Number.isNaN(cell.sum));
    const total = (key) => whole.reduce((sum, cell) => sum + cell[key], 0);
    if (whole.length) this.centres[channel] = total("sum") / total("n");
    const centre = this.centres[channel];
    cells.forEach((cell, i) => {
      if (!cell || Number.isNaN(cell.sum)) return;
      if (cell.measured !== cell.n) cell.envelope = this.envelope(first + i, channel);
      cell.measured = cell.n;
      const peak = Math.max(cell.high - centre, centre - cell.low);
      if (peak > this.top) this.top = roundUp(peak);
      if (cell.envelope > this.envelopeTop) this.envelopeTop = roundUp(cell.envelope);
    });
    return cells;
  }

  draw(canvas) {
    const { clientWidth: width, clientHeight: height } = canvas, pen = canvas.getContext("2d");
    const [wide, high] = [width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== wide || canvas.height !== high) Object.assign(canvas, { width: wide, height: high });
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.font = "12px system-ui, sans-serif";

    const first = Math.max(0, Math.ceil(this.length / this.perColumn) - this.count);
    const step = width / this.count, { channels, fs } = this.facts;
    const x = (seconds) => ((seconds * fs) / this.perColumn - first) * step;
    const box = (colour, ...corners) => ((pen.fillStyle = colour), pen.fillRect(...corners));
    const text = (words, left, top, colour = SOFT) => ((pen.fillStyle = colour), pen.fillText(words, left, top));
    const floor = height - 40, split = 18 + 0.7 * (floor - 18), lane = (split - 18) / channels.length;
    const all = channels.map((_, channel) => this.measure(first, channel));

    for (const [name, start_s, stop_s] of this.facts.events) {
      const left = x(start_s), right = x(stop_s ?? start_s);
      if (right < 0 || left > width) continue;
      box(stop_s === null ? INK : "#FDF3DC", left, 0, Math.max(1.5, right - left), floor);
      text(name, Math.max(0, left) + 4, 13, INK);
    }
    for (let second = Math.ceil((first * this.perColumn) / fs); x(second) < width; second++) {
      box(LINE, x(second), 18, 1, floor - 18);
      text(`${second} s`, x(second) + 2, height - 4);
    }
    for (const [second, [words, colour]] of this.verdicts) {
      if (x(second + 1) < 0) this.verdicts.delete(second);
      const room = x(1) - x(0);
      box(colour, x(second), floor + 2, room - 2, 4);
      pen.fillStyle = INK;
      pen.fillText(words, x(second) + 2, floor + 19, room - 6);
    }
    box(LINE, 0, split, width, 1);
    box(LINE, 0, floor, width, 1);

    all.forEach((cells, channel) => {
      const colour = SERIES[channel % SERIES.length], top = 18 + channel * lane;
      const y = (value) => top + (lane / 2) * (1 - (value - this.centres[channel]) / this.top);
      const line = new Path2D();
      pen.fillStyle = colour;
      cells.forEach((cell, i) => {
        if (!cell) return;
        if (Number.isNaN(cell.sum)) {
          box("#F6CDB0", i * step, top, step + 1, lane);
          if (channel === 0 && !Number.isNaN(cells[i - 1]?.sum)) text("gap", i * step, 13, INK);
          pen.fillStyle = colour;
          return;
        }
        // Each column reaches to its neighbour, so that a slow signal is an unbroken line.
        const before = cells[i - 1]?.envelope >= 0 ? cells[i - 1] : cell;
        const high = y(Math.max(cell.high, before.low)), low = y(Math.min(cell.low, before.high));
        const left = Math.floor(i * step); // whole pixels are much quicker to fill
        pen.fillRect(left, Math.floor(high), Math.floor((i + 1) * step) - left || 1, Math.round(low - high) || 1);
        const level = floor - ((floor - split - 18) * cell.envelope) / this.envelopeTop;
        if (before === cell) line.moveTo(i * step, level); // after a gap
        else if ((first + i) % 3 === 0) line.lineTo(i * step, level);
      });
      Object.assign(pen, { strokeStyle: colour, lineWidth: channels.length > 2 ? 1 : 2 });
      pen.stroke(line);
    });

    const size = (value) => `${+value.toPrecision(2)} ${this.look.unit}`;
    const label = (words, top) => {
      box("#FFFFFFD9", 0, top, pen.measureText(words).width + 8, 16);
      text(words, 4, top + 12, INK);
    };
    channels.forEach((name, channel) => label(`${name}, ±${size(this.top)}`, 18 + channel * lane));
    label(`Envelope (RMS of the last ${ENVELOPE_S} s), 0 to ${size(this.envelopeTop)}`, split + 1);
    canvas.dataset.drawn = this.length;
  }
}
