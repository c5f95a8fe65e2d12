// Redraws each figure so that it can be read under the pointer, zoomed, and thinned to chosen lines.
function shape(tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return element;
}

// An axis from SI values to pixels, with round ticks in the chosen unit.
function makeAxis(axis, values, [start, end], spacing, { tight, range }) {
  const unit = axis.unit[units()];
  const place = (si) => (axis.log ? Math.log10(si / unit.size) : si / unit.size);
  let [low, high] = axis.zero && !range ? [0, 0] : [Infinity, -Infinity];
  for (const at of (range ?? axis.limits ?? [...values, ...axis.reaches]).map(place).filter(Number.isFinite)) [low, high] = [Math.min(low, at), Math.max(high, at)];
  if (low > high || (low === 0 && high === 0)) [low, high] = [0, 1];
  if (high - low < 1e-9 * Math.abs(high)) [low, high] = [low - 0.1 * Math.abs(low), high + 0.1 * Math.abs(high)];
  const least = (high - low) / Math.max(2, Math.abs(end - start) / spacing);
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = Math.max([1, 2, 5, 10].find((multiple) => multiple * decade >= least) * decade, axis.log || axis.counts ? 1 : 0);
  const margin = tight || axis.limits ? 0 : 0.04 * (high - low);
  [low, high] = [low === 0 ? 0 : low - margin, high === 0 ? 0 : high + margin];
  const pixel = (at) => start + ((at - low) / (high - low)) * (end - start);
  const ticks = [];
  for (let count = Math.ceil(low / step - 1e-6); count <= high / step + 1e-6 && ticks.length < 100; count++) {
    const at = count * step;
    const label = !axis.log ? at.toFixed(Math.min(20, Math.max(0, Math.ceil(-Math.log10(step) - 1e-9)))) : at < -2 || at > 4 ? `1e${at}` : rounded(10 ** at);
    ticks.push({ pixel: pixel(at), label: label.replace("-", "−") });
  }
  return {
    ticks,
    title: axis.name[units()] + (unit.label ? ` (${unit.label})` : ""),
    to: (si) => pixel(place(si)),
    from: (position) => {
      const at = low + ((position - start) / (end - start)) * (high - low);
      return (axis.log ? 10 ** at : at) * unit.size;
    },
    text: (si) => `${rounded(si / unit.size)} ${unit.label}`.trim(),
  };
}

function drawLine(parent, line, points, every = 1, first = 0) {
  const listed = points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");
  if (line.shape === "band") parent.append(shape("polygon", { points: listed, fill: line.colour, "fill-opacity": 0.18 }));
  else if (line.shape !== "dots") {
    const pen = { stroke: line.colour, "stroke-width": line.width, "stroke-dasharray": line.dashes.join(" "), "stroke-linejoin": "round" };
    parent.append(shape("polyline", { points: listed, fill: "none", ...pen }));
  }
  for (let index = first; line.marker.length && index < points.length; index += every) {
    const [x, y] = points[index];
    parent.append(shape("polygon", { points: line.marker.map(([dx, dy]) => `${x + dx},${y + dy}`).join(" "), fill: line.colour }));
  }
}

// The heights of a line between two values of x, with those at which it crosses them.
function heightsWithin(line, range) {
  if (!range) return line.y;
  const heights = line.y.filter((_, index) => line.x[index] >= range[0] && line.x[index] <= range[1]);
  for (let index = 1; line.shape !== "dots" && index < line.x.length; index++) {
    for (const edge of range) {
      const share = (edge - line.x[index - 1]) / (line.x[index] - line.x[index - 1]);
      if (share >= 0 && share <= 1) heights.push(line.y[index - 1] + share * (line.y[index] - line.y[index - 1]));
    }
  }
  return heights;
}

const nameOf = (line) => line.name || line.label[units()];

class Plot {
  constructor(figure, number) {
    Object.assign(this, { figure, number, data: embedded(figure), range: null, cursor: null, picked: null });
    this.svg = shape("svg", { class: "live", tabindex: 0, role: "img" });
    this.readout = make("output");
    this.reset = button("Reset zoom", () => this.zoom(null));
    const contact = this.data.marks.find((mark) => mark.label === "contact");
    const toContact = contact ? [button("Zoom to contact", () => this.zoom([contact.x - 0.005, contact.x + 0.015]))] : [];
    figure.querySelector("svg")?.remove();
    figure.append(this.svg, this.legend(), make("div", { className: "tools" }, ...this.picker(), ...toContact, this.reset, this.readout));
    this.listen();
    this.draw();
  }

  // Where many tests share a colour, a list picks out one.
  picker() {
    const named = this.data.lines.filter((line) => line.name);
    if (new Set(named.map((line) => line.label.si)).size === named.length) return [];
    const options = named.map((line) => make("option", { value: this.data.lines.indexOf(line) }, line.name));
    const onchange = () => this.pick(this.data.lines[this.list.value] ?? null);
    this.list = make("select", { ariaLabel: "Pick out a test", onchange }, make("option", { value: -1 }, "Pick out a test"), ...options);
    return [this.list];
  }

  pick(line) {
    this.picked = line;
    if (this.list) this.list.value = line?.name ? this.data.lines.indexOf(line) : -1;
    this.draw();
    if (line) this.step(0);
  }

  readable = () => this.lines.filter((line) => line.shape !== "band");

  legend() {
    const boxes = [];
    const sharing = (line) => this.data.lines.filter((other) => other.label.si === line.label.si);
    const show = (line, on) => sharing(line).forEach((other) => (other.off = !on));
    const entries = this.data.lines.filter((line) => line.label.si && sharing(line)[0] === line).map((line) => {
      const box = make("input", { type: "checkbox", checked: true, onchange: () => (show(line, box.checked), this.draw()) });
      const [sample, name] = [shape("svg", { viewBox: "0 0 28 12" }), make("bdi", {}, line.label[units()])];
      drawLine(sample, line, line.shape === "band" ? [[0, 1], [28, 1], [28, 11], [0, 11]] : [[0, 6], [14, 6], [28, 6]], 3, 1);
      onUnits(() => (name.textContent = line.label[units()]));
      boxes.push([box, line]);
      return make("label", {}, box, sample, name);
    });
    const setAll = (on) => () => {
      for (const [box, line] of boxes) show(line, (box.checked = on));
      this.draw();
    };
    return make("div", { className: "legend" }, ...entries, ...(entries.length > 4 ? [button("All", setAll(true)), button("None", setAll(false))] : []));
  }

  zoom(range) {
    this.range = range;
    this.draw();
  }

  draw() {
    const { data, range, svg } = this;
    const width = (this.width = this.figure.clientWidth || 480);
    const height = Math.max(220, Math.round(width * data.aspect));
    const [top, bottom, right] = [20, height - 40, width - 20];
    const lines = (this.lines = data.lines.filter((line) => !line.off || line === this.picked));
    const inRange = (x) => !range || (x >= range[0] && x <= range[1]);
    const within = lines.flatMap((line) => heightsWithin(line, range));
    const heights = within.length ? within : lines.flatMap((line) => line.y);
    const y = (this.y = makeAxis({ ...data.y, zero: data.y.zero && !range, reaches: range ? [] : data.y.reaches }, heights, [bottom, top], 28, {}));
    const left = 28 + 7 * Math.max(1, ...y.ticks.map((tick) => tick.label.length));
    const isCurve = (line) => line.shape === "curve" || line.shape === "band";
    const alongCurves = lines.filter(isCurve).flatMap((line) => line.x);
    const [first, last] = [Math.min, Math.max].map((pick) => alongCurves.reduce((a, b) => pick(a, b), alongCurves[0]));
    const isInside = (at) => Math.min(at - first, last - at) > 0.02 * (last - first);
    const tight = range || lines.every((line) => isCurve(line) || line.x.every(isInside));
    const x = (this.x = makeAxis(data.x, lines.flatMap((line) => line.x), [left, right], 52, { tight, range }));
    this.frame = { left, right, top, bottom };
    const caption = this.figure.querySelector("figcaption")?.textContent ?? this.figure.ariaLabel;
    svg.setAttribute("aria-label", `${caption}. Left and right read values, up and down choose a curve; plus and Escape zoom.`);
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    const clip = shape("clipPath", { id: `clip${this.number}` });
    clip.append(shape("rect", { x: left - (range ? 0 : 5), y: top - 5, width: right - left + (range ? 0 : 10), height: bottom - top + 10 }));
    svg.replaceChildren(clip);
    const rule = (x1, y1, x2, y2, stroke, more) => svg.append(shape("line", { x1, y1, x2, y2, stroke, ...more }));
    const label = (text, attributes) => svg.append(shape("text", { fill: "#1c232b", "text-anchor": "middle", ...attributes }, text));
    for (const tick of x.ticks) rule(tick.pixel, top, tick.pixel, bottom + 4, "#dde1e6"), label(tick.label, { x: tick.pixel, y: bottom + 17 });
    for (const tick of y.ticks) rule(left - 4, tick.pixel, right, tick.pixel, "#dde1e6"), label(tick.label, { x: left - 7, y: tick.pixel + 4, "text-anchor": "end" });
    rule(left, top, left, bottom, "#56606b");
    rule(left, bottom, right, bottom, "#56606b");
    label(x.title, { x: (left + right) / 2, y: height - 5 });
    label(y.title, { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` });
    const curves = shape("g", { "clip-path": `url(#clip${this.number})` });
    const others = shape("g", { opacity: this.picked ? 0.2 : 1 });
    curves.append(others);
    lines.forEach((line, number) => {
      const points = line.x.map((at, index) => [x.to(at), y.to(line.y[index])]).filter((point) => point.every(Number.isFinite));
      const every = line.shape === "curve" ? Math.ceil(points.length / 5) || 1 : 1;
      const first = Math.floor((every * ((3 * number + 2) % 7)) / 7);
      if (line === this.picked) drawLine(curves, { ...line, width: 1.6 * line.width }, points, every, first);
      else drawLine(others, line, points, every, first);
    });
    svg.append(curves);
    let stampAt = right;
    data.marks.forEach((mark, index) => {
      if (!inRange(mark.x)) return;
      const at = x.to(mark.x);
      rule(at, top - 3, at, bottom, "#a4261d", { "stroke-dasharray": "3 2.5" });
      label(mark.label, { x: index ? Math.min(at, width - 26) : at, y: top - 6, fill: "#a4261d", "text-anchor": index ? "start" : "end" });
      if (at > right - 110) stampAt = Math.min(stampAt, at - (index ? 10 : 12 + 7 * mark.label.length));
    });
    if (data.simulated) label("SIMULATED", { x: stampAt, y: top - 6, fill: "#56606b", "font-size": 10, "font-weight": "bold", "text-anchor": "end" });
    svg.append((this.overlay = shape("g", {})));
    this.reset.hidden = !range;
    this.show(null);
  }

  // A line's points inside the frame, in pixels.
  pointsOf(line) {
    const points = line.x.map((at, index) => ({ line, index, x: this.x.to(at), y: this.y.to(line.y[index]) }));
    return points.filter(({ x }) => x >= this.frame.left - 1 && x <= this.frame.right + 1);
  }

  nearest(px, py) {
    const distance = ({ line, x, y }) => Math.hypot(x - px, (y - py) / (line.shape === "curve" ? 6 : 1));
    const points = (this.picked ? [this.picked] : this.readable()).flatMap((line) => this.pointsOf(line));
    return points.reduce((best, point) => (best && distance(best) <= distance(point) ? best : point), null);
  }

  // Moves the reading along the picked curve, or else the last.
  step(direction) {
    const line = this.picked ?? this.readable().at(-1);
    const points = line ? this.pointsOf(line) : [];
    const away = ({ index }) => Math.abs(line.x[index] - this.cursor.at) + (index === this.cursor.index ? 0 : 1e-12);
    const here = this.cursor ? points.reduce((best, point, place) => (away(point) < away(points[best]) ? place : best), 0) : 0;
    const stride = this.cursor ? direction * Math.ceil(points.length / 50) : 0;
    const point = points[Math.min(Math.max(here + stride, 0), points.length - 1)];
    if (point) this.cursor = { at: line.x[point.index], index: point.index };
    this.show(point);
  }

  show(point) {
    this.overlay.replaceChildren();
    this.readout.textContent = this.range ? "" : "Point to read; drag to zoom; arrow keys work too.";
    if (!point) return;
    const { line, index } = point;
    this.overlay.append(shape("circle", { cx: point.x, cy: point.y, r: 5, fill: "none", stroke: "#1c232b", "stroke-width": 1.5 }));
    this.readout.textContent = `${nameOf(line) ? `${nameOf(line)}: ` : ""}${this.y.text(line.y[index])} at ${this.x.text(line.x[index])}`;
  }

  listen() {
    const { svg } = this;
    const position = (event) => {
      const box = svg.getBoundingClientRect();
      const [x, y] = [event.clientX - box.left, event.clientY - box.top].map((length) => (length * this.width) / box.width);
      return [Math.min(Math.max(x, this.frame.left), this.frame.right), y];
    };
    const between = (a, b) => this.zoom([Math.min(a, b), Math.max(a, b)].map(this.x.from));
    let start = null;
    svg.onpointerdown = (event) => ([start] = position(event));
    svg.onpointermove = (event) => {
      const [x, y] = position(event);
      this.show(this.nearest(x, y));
      if (start === null) return;
      const { top, bottom } = this.frame;
      this.overlay.append(shape("rect", { x: Math.min(start, x), y: top, width: Math.abs(x - start), height: bottom - top, fill: "#0b5c94", opacity: 0.12 }));
    };
    svg.onpointerup = svg.onpointerleave = (event) => {
      const [from, [to]] = [start, position(event)];
      start = null;
      if (from !== null && Math.abs(to - from) > 6) between(from, to);
    };
    svg.onpointercancel = () => (start = null);
    svg.ondblclick = () => this.zoom(null);
    svg.onkeydown = (event) => {
      const { left, right } = this.frame;
      const middle = this.cursor ? Math.min(Math.max(this.x.to(this.cursor.at), left), right) : (left + right) / 2;
      const zoomIn = () => between(Math.max(left, middle - (right - left) / 4), Math.min(right, middle + (right - left) / 4));
      const turn = (direction) => {
        const choices = [null, ...this.readable()];
        this.pick(choices.at((choices.indexOf(this.picked) + direction) % choices.length));
      };
      const actions = {
        ArrowRight: () => this.step(1),
        ArrowLeft: () => this.step(-1),
        ArrowDown: () => turn(1),
        ArrowUp: () => turn(-1),
        "+": zoomIn,
        "=": zoomIn,
        "-": () => this.zoom(null),
        Escape: () => ((this.range = null), this.pick(null)),
      };
      if (actions[event.key] && !event.ctrlKey && !event.metaKey) event.preventDefault(), actions[event.key]();
    };
    onUnits(() => this.draw());
    addEventListener("resize", () => this.figure.clientWidth !== this.width && this.draw());
  }
}

document.querySelectorAll("figure.plot").forEach((figure, number) => new Plot(figure, number));
