// The three views of a record, and the marks that are dragged on them.

import { chart, extent } from "./chart.js";

export const HANDLES = ["contact", "end", "from", "to"];
const GRAB_PIXELS = 8;

// A switch has a unit of its own, so it is drawn along the foot of the figure, where it changes.
function asStep(points, [low, high]) {
  const [least, most] = extent([points], 1, 0);
  if (points.every(([, value]) => value === points[0][1])) return [];
  return points.map(([time, value]) => [time, low + (0.05 + (0.25 * (value - least)) / (most - least)) * (high - low)]);
}

export class RecordView {
  // `handle` is the mark that a press moves when it is near none; the whole record has no such mark.
  // `hands` has times(), chosen(), grab(handle), move(handle, time) and drop().
  constructor(id, handle, hands) {
    Object.assign(this, { handle, hands, svg: document.querySelector(`#${id} svg`) });
    this.svg.addEventListener("pointerdown", (event) => this.press(event));
    this.svg.addEventListener("pointermove", (event) => this.held && hands.move(this.held, this.chart.valueAt(event.clientX)));
    this.svg.addEventListener("lostpointercapture", () => {
      if (this.held) hands.drop();
      this.held = null;
    });
  }

  press(event) {
    if (!this.traces?.between || event.button !== 0) return;
    const time = this.chart.valueAt(event.clientX);
    const times = this.hands.times();
    const away = (handle) => Math.abs(this.chart.x(times[handle]) - this.chart.x(time));
    const near = HANDLES.filter((handle) => times[handle] != null && away(handle) < GRAB_PIXELS);
    near.sort((a, b) => away(a) - away(b));
    const preferred = this.handle ?? this.hands.chosen();
    const handle = near.includes(preferred) ? preferred : (near[0] ?? preferred);
    if (!this.hands.grab(handle)) return;
    this.held = handle;
    this.svg.setPointerCapture(event.pointerId);
    if (!near.includes(handle)) this.hands.move(handle, time);
  }

  show(traces, unit) {
    Object.assign(this, { traces, unit });
    this.svg.replaceChildren();
    if (!traces?.between) return;
    const others = traces.others.map((other) => other.points);
    const range = extent([traces.raw, traces.filtered, ...others], 1);
    const across = { range: traces.between, size: 1, title: "Time on the recording's clock (s)" };
    const up = traces.are_candidates ? { size: 1, title: "As in the file" } : { size: unit.size, title: `As recorded (${unit.label})` };
    this.chart = chart(this.svg, across, { range, ...up });
    this.chart.line(traces.raw, "raw");
    others.forEach((points, index) => this.chart.line(points, `other n${index}`));
    if (traces.switch) this.chart.line(asStep(traces.switch, range), "switch");
    this.chart.line(traces.filtered, "filtered");
  }

  // `ghosts` are times that detection gave, each with its kind and perhaps a label.
  mark(times, offset, ghosts) {
    if (!this.traces?.between) return;
    const drawn = this.chart;
    drawn.clearOverlay();
    if (times.from != null && times.to != null) drawn.band([times.from, times.to]);
    if (offset != null) drawn.level(offset);
    for (const { time, kind, label } of ghosts) {
      drawn.rule(time, `ghost ${kind}`);
      if (label && this.handle) drawn.label(time, `mark ${kind}`, label, 1, 1);
    }
    for (const handle of HANDLES.filter((name) => times[name] != null)) {
      drawn.rule(times[handle], `mark ${handle}${handle === this.hands.chosen() ? " chosen" : ""}`);
    }
    if (times.contact != null && this.handle) drawn.label(times.contact, "mark contact", "contact", 1, 0);
    if (times.end != null) drawn.label(times.end, "mark end", "end", 1, 0);
    if (times.from != null && !this.handle) drawn.label(times.from, "mark from", "baseline", 1, 1);
  }
}
