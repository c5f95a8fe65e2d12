// Axes and lines in an <svg>. It knows nothing of tests.

const MARGIN = { left: 46, right: 10, top: 6, bottom: 32 };

function add(parent, tag, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  parent.append(element);
  return element;
}

function ticks([low, high], most) {
  const least = (high - low) / most;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => size >= least);
  const places = Math.min(12, Math.max(0, -Math.floor(Math.log10(step))));
  const first = Math.ceil(low / step);
  const count = Math.floor(high / step) - first + 1;
  return Array.from({ length: count || 0 }, (_, index) => ((first + index) * step).toFixed(places));
}

// The range of one coordinate of some lines, with a little room.
export function extent(lines, coordinate, room = 0.06) {
  const values = lines.flat().map((point) => point[coordinate]);
  if (!values.length) return [0, 1];
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const pad = high > low ? room * (high - low) : 1;
  return [low - pad, high + pad];
}

// An axis is { range, size, title }: its range in SI, and the size of the unit that is shown.
export function chart(svg, across, up) {
  svg.replaceChildren();
  const box = svg.getBoundingClientRect();
  const width = box.width - MARGIN.left - MARGIN.right;
  const height = box.height - MARGIN.top - MARGIN.bottom;
  const share = ({ range }, value) => (value - range[0]) / (range[1] - range[0]);
  const x = (value) => width * share(across, value);
  const y = (value) => height * (1 - share(up, value));
  const frame = add(svg, "g", { transform: `translate(${MARGIN.left} ${MARGIN.top})` });
  for (const tick of ticks(across.range.map((end) => end / across.size), Math.max(2, width / 70))) {
    const at = x(tick * across.size);
    add(frame, "line", { class: "grid", x1: at, x2: at, y2: height });
    if (at < width - 12) add(frame, "text", { x: at, y: height + 13, "text-anchor": "middle" }, tick);
  }
  for (const tick of ticks(up.range.map((end) => end / up.size), Math.max(2, height / 26))) {
    const at = y(tick * up.size);
    add(frame, "line", { class: "grid", y1: at, y2: at, x2: width });
    add(frame, "text", { x: -5, y: at + 4, "text-anchor": "end" }, tick);
  }
  add(frame, "text", { x: width / 2, y: height + 28, "text-anchor": "middle" }, across.title);
  add(frame, "text", { transform: `translate(-35 ${height / 2}) rotate(-90)`, "text-anchor": "middle" }, up.title);
  const inside = add(frame, "svg", { width: Math.max(0, width), height: Math.max(0, height) });
  const overlay = add(inside, "g", {});

  return {
    x,
    valueAt(clientX) {
      const pixels = Math.min(width, Math.max(0, clientX - svg.getBoundingClientRect().left - MARGIN.left));
      return across.range[0] + (pixels / width) * (across.range[1] - across.range[0]);
    },
    line(points, kind) {
      const steps = points.map(([a, b], index) => `${index ? "L" : "M"}${x(a).toFixed(1)} ${y(b).toFixed(1)}`);
      overlay.before(add(inside, "path", { class: kind, d: steps.join("") }));
    },
    clearOverlay: () => overlay.replaceChildren(),
    band: ([from, to]) => add(overlay, "rect", { class: "window", x: x(from), width: Math.max(0, x(to) - x(from)), height }),
    level: (value) => add(overlay, "line", { class: "level", y1: y(value), y2: y(value), x2: width }),
    rule: (value, kind) => add(overlay, "line", { class: kind, x1: x(value), x2: x(value), y2: height }),
    label: (value, kind, text, side, row) =>
      add(overlay, "text", { class: kind, x: x(value) + 5 * side, y: 12 + 13 * row, "text-anchor": side < 0 ? "end" : "start" }, text),
  };
}
