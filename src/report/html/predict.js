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

function termsOf(law, post) {
  const columnsOf = (levels, index) => (levels ? levels.slice(1).map((level) => Number(level === post[index])) : [Math.log(post[index])]);
  return [1, ...law.levels.flatMap(columnsOf)];
}

const forceBy = (law, post) => Math.exp(dot(termsOf(law, post), law.estimates));
const knowsLevelsOf = (law, post) => law.levels.every((levels, index) => !levels || levels.includes(post[index]));

class Trend {
  constructor(model) {
    Object.assign(this, model, { law: (model.curve ?? model.power).law });
  }

  terms = (post) => termsOf(this.law, post);
  embedment = (post) => post[this.doubts.embedment] ?? this.doubts.usual_embedment;
  height = (post) => post[this.doubts.height] ?? this.doubts.usual_height;
  strengths = (post) => this.doubts.strengths.map((place, index) => post[place] ?? this.doubts.usual_strengths[index]);

  // The force by which a post is set against those that yielded.
  load = (post) => forceBy(this.law, post) * (this.curve?.square ? this.embedment(post) ** 2 : 1);

  sustained(post) {
    const law = this.power?.sustained;
    return law && knowsLevelsOf(law, post) ? forceBy(law, post) : this.load(post);
  }

  at(post, deflection = this.curve?.station) {
    const terms = this.terms(post);
    const load = this.load(post);
    const band = (force, half) => ({ force, low: force / Math.exp(half), high: force * Math.exp(half) });
    if (this.power) return band(load, this.power.t_sigma * Math.sqrt(1 + quadratic(this.doubts.inverse, terms)));

    const { covariance, scatter } = this.curve;
    const [slack, factor] = this.law.estimates.slice(-2);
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

  // Why the post is an extrapolation, if it is.
  extrapolation(post) {
    const { regions, inverse, most_leverage } = this.doubts;
    const region = regions.find((extents) => this.factors.every(({ levels }, index) => !levels || extents[index].level === post[index]));
    const isOutside = (value, extent) => value !== undefined && !(value >= extent?.from && value <= extent?.to);
    const outside = this.factors.filter(({ levels }, index) => region && !levels && isOutside(post[index], region[index]));
    if (outside.length) return `outside the tested ${outside.map(({ name }) => name).join(" and ")}`;
    if (this.curve && post[this.curve.length] - this.embedment(post) < this.height(post)) return "the top of the post is below the height of the load";
    return !region || quadratic(inverse, this.terms(post)) > most_leverage ? "no test was near this combination" : null;
  }

  // A sentence for each reason why the post may give way before the soil does.
  yielding(post) {
    const { yielded, reaches, held_ratio } = this.doubts;
    const [depth, height, strengths] = [this.embedment(post) ?? 0, this.height(post), this.strengths(post)];
    const pivot = bisect(depth / Math.SQRT2, depth, (z) => (2 * z ** 3 - depth ** 3) / 3 + (height * (2 * z * z - depth ** 2)) / 2 >= 0);
    const lever = height + (2 * Math.sqrt(Math.max(2 * pivot ** 2 - depth ** 2, 0))) / 3;
    const has = (levels) => levels.every((level, index) => level === null || level === post[index]);
    const isReached = (limit) => {
      const known = strengths.findIndex((ours, index) => ours !== null && limit.strengths[index] !== null);
      const strength = known < 0 ? 1 : strengths[known] / limit.strengths[known];
      const isDeep = strength * reaches <= 1 && limit.embedment !== null && depth >= reaches * limit.embedment;
      const isAsDeep = this.embedment(post) !== null && (limit.has_never_held || isDeep);
      const isAsLoaded = limit.moment !== null && this.load(post) * lever >= reaches * strength * limit.moment;
      return (isAsDeep && has(limit.levels)) || (isAsLoaded && has(limit.kind));
    };
    const sentences = [["fractured", "break"], ["yielded", "yield"]].flatMap(([outcome, verb]) => {
      const tests = yielded.filter((limit) => limit.outcome === outcome && isReached(limit)).map(({ test }) => test);
      return tests.length ? [`It may ${verb}: it is at or beyond ${tests.join(" and ")}, which did.`] : [];
    });
    const ratio = held_ratio && strengths[0] ? (this.sustained(post) * lever) / strengths[0] : 0;
    return ratio > held_ratio ? [...sentences, `It may yield: its largest moment is ${ratio.toFixed(2)} times its plastic moment.`] : sentences;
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
    const options = factor.levels?.map(({ name }) => make("option", { value: name, selected: name === factor.start }));
    const input = options ? make("select", {}, ...options) : make("input", { type: "number", min: 0, step: "any", placeholder: factor.start ? "" : "optional" });
    return { factor, input, name: make("span"), value: factor.start ?? undefined };
  };
  const fields = trend.factors.map(field);
  const wanted = trend.curve ? [field({ name: "or find the embedment for a force", unit: trend.unit })] : [];
  const answer = make("output");
  // As the command rounds: to the unit's decimals, and to three figures at least.
  const figure = (si, unit) => {
    const { size, decimals } = unit[units()];
    return (si / size).toFixed(Math.min(Math.max(decimals, 2 - Math.floor(Math.log10(Math.abs(si / size)))), 9));
  };
  const amount = (si, unit) => `${figure(si, unit)} ${unit[units()].label}`.trim();

  const describe = () => {
    let post = fields.map(({ value }) => value);
    const force = wanted[0]?.value;
    if (fields.some(({ factor, value }) => !factor.levels && !(value > 0) && (factor.start || value !== undefined))) return { text: "Enter values above zero." };
    if (trend.curve && post[trend.curve.length] <= trend.embedment(post)) return { text: "The post must be longer than its embedment." };
    let opening = "";
    let deepest = post;
    if (force > 0) {
      const [expected, assured] = ["force", "low"].map((result) => trend.embedmentFor(post, force, result));
      if (expected === null) return { text: "No embedment of this post gives that force." };
      post = trend.atDepth(post, expected);
      deepest = trend.atDepth(post, assured ?? expected);
      const { unit } = trend.factors[trend.doubts.embedment];
      const safe = assured === null || trend.yielding(deepest).length ? "at no embedment" : `at ${amount(assured, unit)}`;
      opening = `Embedment: ${amount(expected, unit)}, with the post made ${amount(post[trend.curve.length], unit)} long. The low end of the interval reaches that force ${safe}. `;
    }
    const { force: centre, low, high, soil, inertia } = trend.at(post);
    if (!(low > 0 && high < Infinity)) return { text: "The post lies too far from the tests." };
    const parts = trend.curve ? ` Of this, ${amount(soil, trend.unit)} is soil and ${amount(inertia, trend.unit)} inertia.` : "";
    const outside = trend.extrapolation(post) ?? trend.extrapolation(deepest);
    const warnings = [...(outside ? [`Extrapolated: ${outside}.`] : []), ...trend.yielding(deepest)];
    const interval = `${figure(low, trend.unit)} to ${amount(high, trend.unit)}`;
    const result = trend.yielding(post).length ? `at most about ${amount(centre, trend.unit)}, with no lower limit` : `${amount(centre, trend.unit)}, with a 95 % prediction interval of ${interval}`;
    return { post, warnings, text: `${opening}${trend.response[units()]}: ${result}.${parts}` };
  };
  const evaluate = () => {
    const { post, text, warnings = [] } = describe();
    answer.replaceChildren(text, ...warnings.map((warning) => make("span", { className: "notice warning" }, make("strong", {}, "Warning."), " ", warning)));
    if (canvas) canvas.style.visibility = post ? "" : "hidden";
    if (plot && post) redraw(plot, trend, post);
  };
  const showUnits = () => {
    for (const { factor, input, name, value } of [...fields, ...wanted]) {
      const unit = factor.unit?.[units()];
      name.textContent = factor.name + (unit?.label ? ` (${unit.label})` : "");
      factor.levels?.forEach(({ label }, index) => (input.options[index].textContent = label[units()]));
      if (unit) input.value = value > 0 ? Number((value / unit.size).toPrecision(5)) : "";
    }
    evaluate();
  };
  for (const field of [...fields, ...wanted]) {
    field.input.oninput = () => {
      field.value = field.factor.levels ? field.input.value : field.input.value === "" ? undefined : field.input.valueAsNumber * field.factor.unit[units()].size;
      evaluate();
    };
  }
  const scope = make("small", {}, trend.curve ? "By the soil-and-inertia model." : `By a power law in ${trend.law.levels.map((_, index) => trend.factors[index].name).join(", ")}. A prediction keeps every factor, even one that the law above drops.`);
  const labels = [...fields, ...wanted].map(({ name, input }) => make("label", {}, name, input));
  box.insertBefore(make("form", { onsubmit: (event) => event.preventDefault() }, make("strong", {}, "Try a prediction"), scope, ...labels, answer), canvas);
  onUnits(showUnits);
  showUnits();
});
