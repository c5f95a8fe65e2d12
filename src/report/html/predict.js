// Forms that evaluate a series' trends. A post is a value for each factor, in SI.
const dot = (a, b) => a.reduce((sum, value, index) => sum + value * b[index], 0);
const quadratic = (matrix, vector) => dot(vector, matrix.map((row) => dot(row, vector)));

// The least value between two at which a condition holds.
function bisect(low, high, holds) {
  for (let step = 0; step < 50; step++) {
    const middle = (low + high) / 2;
    if (holds(middle)) high = middle;
    else low = middle;
  }
  return high;
}

class Trend {
  constructor(model) {
    Object.assign(this, model);
  }

  terms(post) {
    const columnsOf = ({ fitted, levels }, index) => (!fitted ? [] : levels ? levels.slice(1).map((level) => Number(level === post[index])) : [Math.log(post[index])]);
    return [1, ...this.factors.flatMap(columnsOf)];
  }

  embedment = (post) => post[this.doubts.embedment] ?? this.doubts.usual_embedment ?? 0;
  height = (post) => post[this.doubts.height] ?? this.doubts.usual_height;

  // The force by which a post is set against those that yielded.
  load(post) {
    const logarithm = dot(this.terms(post), (this.curve ?? this.power).estimates);
    return Math.exp(logarithm) * (this.curve?.square ? this.embedment(post) ** 2 : 1);
  }

  at(post, deflection = this.curve?.station) {
    const terms = this.terms(post);
    const load = this.load(post);
    const band = (force, half) => ({ force, low: force / Math.exp(half), high: force * Math.exp(half) });
    if (this.power) return band(load, this.power.t_sigma * Math.sqrt(1 + quadratic(this.doubts.inverse, terms)));

    const { estimates, covariance, scatter } = this.curve;
    const [slack, factor] = estimates.slice(-2);
    const length = post[this.curve.length];
    const pivot = this.curve.pivot * this.embedment(post);
    const moving = (post[this.curve.mass] * (length ** 2 / 12 + (length / 2 - this.embedment(post) + pivot) ** 2)) / (this.height(post) + pivot) ** 2;
    const swing = moving * post[this.curve.speed] ** 2;
    const soil = load * (1 - slack / deflection);
    const inertia = (factor * swing) / deflection;
    const jacobian = [...terms.map((term) => term * soil), -load / deflection, swing / deflection].map((slope) => slope / (soil + inertia));
    const above = Math.min(Math.max(scatter.filter((station) => station.deflection < deflection).length, 1), scatter.length - 1);
    const [near, far] = [scatter[above - 1], scatter[above]];
    const share = Math.min(Math.max((deflection - near.deflection) / (far.deflection - near.deflection), 0), 1);
    const between = (key) => near[key] + share * (far[key] - near[key]);
    return { soil, inertia, ...band(soil + inertia, between("t95") * Math.sqrt(between("deviation") ** 2 + quadratic(covariance, jacobian))) };
  }

  // The post, cut or lengthened below the ground.
  atDepth(post, depth) {
    const { length, mass } = this.curve;
    const share = 1 + (depth - this.embedment(post)) / post[length];
    return post.map((value, index) => (index === this.doubts.embedment ? depth : index === length || index === mass ? share * value : value));
  }

  // The embedment at which one of the results of `at` reaches a force, where it rises with depth.
  embedmentFor(post, force, result) {
    const reaches = (key) => (depth) => this.at(this.atDepth(post, depth))[key] >= force;
    const depths = Array.from({ length: 399 }, (_, step) => (this.curve.deepest * (step + 1)) / 400);
    const short = depths.findLastIndex((depth) => !reaches("force")(depth));
    const deep = depths.findIndex((depth, index) => index > short && reaches(result)(depth));
    return short < 0 || deep < 0 ? null : bisect(depths[deep - 1], depths[deep], reaches(result));
  }

  extrapolation(post) {
    const { regions, inverse, most_leverage } = this.doubts;
    const region = regions.find((extents) => this.factors.every(({ levels }, index) => !levels || extents[index].level === post[index]));
    const outside = this.factors.filter(({ levels }, index) => region && !levels && (post[index] < region[index].from || post[index] > region[index].to));
    if (outside.length) return ` Extrapolated: outside the tested ${outside.map(({ name }) => name).join(" and ")}.`;
    if (this.curve && post[this.curve.length] - this.embedment(post) < this.height(post)) return " Extrapolated: the top of the post is below the height of the load.";
    return !region || quadratic(inverse, this.terms(post)) > most_leverage ? " Extrapolated: no test was near this combination." : "";
  }

  yielding(post) {
    const [depth, height, { yielded, reaches }] = [this.embedment(post), this.height(post), this.doubts];
    const pivot = bisect(depth / Math.SQRT2, depth, (z) => (2 * z ** 3 - depth ** 3) / 3 + (height * (2 * z * z - depth ** 2)) / 2 >= 0);
    const moment = this.load(post) * (height + (2 * Math.sqrt(2 * pivot ** 2 - depth ** 2)) / 3);
    const has = (levels) => levels.every((level, index) => level === null || level === post[index]);
    const isAsDeep = (limit) => limit.embedment !== null && depth >= reaches * limit.embedment && has(limit.levels);
    const reached = yielded.filter((limit) => isAsDeep(limit) || (limit.moment !== null && moment >= reaches * limit.moment && has(limit.kind)));
    const warning = ([outcome, verb]) => {
      const tests = reached.filter((limit) => limit.outcome === outcome).map(({ test }) => test);
      return tests.length ? ` It may ${verb}: it is at or beyond ${tests.join(" and ")}, which did.` : "";
    };
    return [["fractured", "break"], ["yielded", "yield"]].map(warning).join("");
  }
}

// The band, the whole force, the soil's part and the inertia's, at the deflections of the first curve.
function redraw(plot, trend, post) {
  const [band, ...curves] = plot.data.lines;
  const points = curves[0].x.map((deflection) => trend.at(post, deflection));
  band.y = [...points.map(({ low }) => low), ...points.map(({ high }) => high).reverse()];
  ["force", "soil", "inertia"].forEach((key, index) => (curves[index].y = points.map((point) => point[key])));
  plot.draw();
}

document.querySelectorAll(".predictor").forEach((box, number) => {
  const trend = new Trend(embedded(box));
  const canvas = box.querySelector(".live-plot");
  const plot = canvas && new Plot(canvas, `-trend-${number}`);
  const field = (factor) => {
    const input = factor.levels
      ? make("select", {}, ...factor.levels.map((level) => make("option", { value: level, selected: level === factor.start }, level)))
      : make("input", { type: "number", min: 0, step: "any" });
    return { factor, input, name: make("span"), value: factor.start };
  };
  const fields = trend.factors.map(field);
  const wanted = trend.curve ? [field({ name: "or find the embedment for a force", unit: trend.unit })] : [];
  const answer = make("output");
  const amount = (si, unit) => `${rounded(si / unit[units()].size, 3)} ${unit[units()].label}`.trim();

  const describe = () => {
    let post = fields.map(({ value }) => value);
    const force = wanted[0]?.value;
    if (fields.some(({ factor, value }) => !factor.levels && !(value > 0))) return { text: "Enter values above zero." };
    if (trend.curve && post[trend.curve.length] <= trend.embedment(post)) return { text: "The post must be longer than its embedment." };
    let opening = "";
    let deepest = post;
    if (force > 0) {
      const [expected, assured] = ["force", "low"].map((result) => trend.embedmentFor(post, force, result));
      if (expected === null) return { text: "No embedment of this post gives that force." };
      post = trend.atDepth(post, expected);
      deepest = trend.atDepth(post, assured ?? expected);
      const { unit } = trend.factors[trend.doubts.embedment];
      const safe = assured === null || trend.yielding(deepest) ? "at no embedment" : `at ${amount(assured, unit)}`;
      opening = `Embedment: ${amount(expected, unit)}, with the post made ${amount(post[trend.curve.length], unit)} long. The low end of the interval reaches that force ${safe}. `;
    }
    const { force: centre, low, high, soil, inertia } = trend.at(post);
    if (!(low > 0 && high < Infinity)) return { text: "The post lies too far from the tests." };
    const parts = trend.curve ? ` Of this, ${amount(soil, trend.unit)} is soil and ${amount(inertia, trend.unit)} inertia.` : "";
    const interval = `${rounded(low / trend.unit[units()].size, 3)} to ${amount(high, trend.unit)}`;
    const doubts = (trend.extrapolation(post) || trend.extrapolation(deepest)) + trend.yielding(deepest);
    const result = trend.yielding(post) ? `at most about ${amount(centre, trend.unit)}, with no lower limit` : `${amount(centre, trend.unit)}, with a 95 % prediction interval of ${interval}`;
    return { post, text: `${opening}${trend.response[units()]}: ${result}.${parts}${doubts}` };
  };
  const evaluate = () => {
    const { post, text } = describe();
    answer.textContent = text;
    if (canvas) canvas.style.visibility = post ? "" : "hidden";
    if (plot && post) redraw(plot, trend, post);
  };
  const showUnits = () => {
    for (const { factor, input, name, value } of [...fields, ...wanted]) {
      const unit = factor.unit?.[units()];
      name.textContent = factor.name + (unit?.label ? ` (${unit.label})` : "");
      if (unit) input.value = value > 0 ? Number((value / unit.size).toPrecision(5)) : "";
    }
    evaluate();
  };
  for (const field of [...fields, ...wanted]) {
    field.input.oninput = () => {
      field.value = field.factor.levels ? field.input.value : field.input.valueAsNumber * field.factor.unit[units()].size;
      evaluate();
    };
  }
  const labels = [...fields, ...wanted].map(({ name, input }) => make("label", {}, name, input));
  box.insertBefore(make("form", { onsubmit: (event) => event.preventDefault() }, make("strong", {}, "Try a prediction"), ...labels, answer), canvas);
  onUnits(showUnits);
  showUnits();
});
