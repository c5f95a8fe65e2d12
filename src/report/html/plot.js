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

class Plot {
  constructor(figure, number) {
    Object.assign(this, { figure, number, data: embedded(figure), range: null, cursor: null });
    this.svg = shape("svg", { class: "live", tabindex: 0, role: "img" });
    this.svg.setAttribute("aria-label", `${figure.querySelector("figcaption")?.textContent ?? figure.ariaLabel}. Arrow keys read values; plus, minus and Escape zoom.`);
    this.readout = make("output");
    this.reset = button("Reset zoom", () => this.zoom(null));
    const contact = this.data.marks.find((mark) => mark.label === "contact");
    const toContact = contact ? [button("Zoom to contact", () => this.zoom([contact.x - 0.005, contact.x + 0.015]))] : [];
    figure.querySelector("svg")?.remove();
    figure.append(this.svg, this.legend(), make("div", { className: "tools" }, ...toContact, this.reset, this.readout));
    this.listen();
    this.draw();
  }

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
    const lines = (this.lines = data.lines.filter((line) => !line.off));
    const inRange = (x) => !range || (x >= range[0] && x <= range[1]);
    const heights = lines.flatMap((line) => line.y.filter((_, index) => inRange(line.x[index])));
    const y = (this.y = makeAxis({ ...data.y, zero: data.y.zero && !range, reaches: range ? [] : data.y.reaches }, heights, [bottom, top], 28, {}));
    const left = 28 + 7 * Math.max(1, ...y.ticks.map((tick) => tick.label.length));
    const isCurve = (line) => line.shape === "curve" || line.shape === "band";
    const alongCurves = lines.filter(isCurve).flatMap((line) => line.x);
    const [first, last] = [Math.min, Math.max].map((pick) => alongCurves.reduce((a, b) => pick(a, b), alongCurves[0]));
    const isInside = (at) => Math.min(at - first, last - at) > 0.02 * (last - first);
    const tight = range || lines.every((line) => isCurve(line) || line.x.every(isInside));
    const x = (this.x = makeAxis(data.x, lines.flatMap((line) => line.x), [left, right], 52, { tight, range }));
    this.frame = { left, right, top, bottom };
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
    lines.forEach((line, number) => {
      const points = line.x.map((at, index) => [x.to(at), y.to(line.y[index])]).filter((point) => point.every(Number.isFinite));
      const every = line.shape === "curve" ? Math.ceil(points.length / 5) || 1 : 1;
      drawLine(curves, line, points, every, Math.floor((every * ((3 * number + 2) % 7)) / 7));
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
    this.read(null);
  }

  // Shows the point nearest a position, or with no height given, nearest along the last line.
  read(px, py) {
    this.overlay.replaceChildren();
    this.readout.textContent = px === null && !this.range ? "Point to read a value; drag to zoom." : "";
    const readable = this.lines.filter((line) => line.shape !== "band");
    let best = null;
    for (const line of px === null ? [] : py === undefined ? readable.slice(-1) : readable) {
      line.x.forEach((at, index) => {
        const [x, y] = [this.x.to(at), this.y.to(line.y[index])];
        const distance = Math.hypot(x - px, py === undefined ? 0 : (y - py) / (line.shape === "curve" ? 6 : 1));
        if (x >= this.frame.left - 1 && x <= this.frame.right + 1 && distance < (best?.distance ?? Infinity)) best = { distance, line, index, x, y };
      });
    }
    if (!best) return;
    const { line, index } = best;
    this.overlay.append(shape("circle", { cx: best.x, cy: best.y, r: 5, fill: "none", stroke: "#1c232b", "stroke-width": 1.5 }));
    this.readout.textContent = `${line.label.si ? `${line.name || line.label[units()]}: ` : ""}${this.y.text(line.y[index])} at ${this.x.text(line.x[index])}`;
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
      this.read(x, y);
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
      const [cursor, span] = [this.cursor ?? left, right - left];
      const move = (steps) => this.read((this.cursor = Math.min(Math.max(cursor + (steps * span) / 50, left), right)));
      const zoomIn = () => (between(Math.max(left, cursor - span / 4), Math.min(right, cursor + span / 4)), (this.cursor = (left + right) / 2));
      const actions = { ArrowRight: () => move(1), ArrowLeft: () => move(-1), "+": zoomIn, "=": zoomIn, "-": () => this.zoom(null), Escape: () => this.zoom(null) };
      if (actions[event.key] && !event.ctrlKey && !event.metaKey) event.preventDefault(), actions[event.key]();
    };
    onUnits(() => this.draw());
    addEventListener("resize", () => this.figure.clientWidth !== this.width && this.draw());
  }
}

document.querySelectorAll("figure.plot").forEach((figure, number) => new Plot(figure, number));
