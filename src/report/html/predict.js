// A form that evaluates the series' trend, with its 95 % prediction interval.
for (const box of document.querySelectorAll(".predictor")) {
  const model = embedded(box);
  const answer = make("output");
  const fields = model.factors.map((factor) => {
    const input = factor.levels
      ? make("select", {}, ...factor.levels.map((level) => make("option", { value: level }, level)))
      : make("input", { type: "number", min: 0, step: "any" });
    return { factor, input, name: make("span"), value: factor.levels ? factor.levels[0] : factor.start };
  });
  const dot = (a, b) => a.reduce((sum, value, index) => sum + value * b[index], 0);
  const evaluate = () => {
    if (fields.some(({ factor, value }) => !factor.levels && !(value > 0))) return (answer.textContent = "Enter values above zero.");
    const terms = [1, ...fields.flatMap(({ factor, value }) => (factor.levels ? factor.levels.slice(1).map((level) => Number(level === value)) : [Math.log(value)]))];
    const leverage = dot(terms, model.inverse.map((row) => dot(row, terms)));
    const [centre, half] = [dot(terms, model.estimates), model.t_sigma * Math.sqrt(1 + leverage)];
    const unit = model.unit[units()];
    const shown = (logarithm) => rounded(Math.exp(logarithm) / unit.size, 3);
    const region = model.regions.find((extents) => fields.every(({ factor, value }, index) => !factor.levels || extents[index].level === value));
    const outside = fields.filter(({ factor, value }, index) => region && !factor.levels && (value < region[index].from || value > region[index].to));
    const remote = !region || leverage > model.most_leverage ? " Extrapolated: no test was near this combination." : "";
    const doubt = outside.length ? ` Extrapolated: outside the tested ${outside.map(({ factor }) => factor.name).join(" and ")}.` : remote;
    answer.textContent = `${model.response[units()]}: ${shown(centre)} ${unit.label}, with a 95 % prediction interval of ${shown(centre - half)} to ${shown(centre + half)} ${unit.label}.${doubt}`;
  };
  const showUnits = () => {
    for (const { factor, input, name, value } of fields) {
      const unit = factor.unit?.[units()];
      name.textContent = factor.name + (unit?.label ? ` (${unit.label})` : "");
      if (unit) input.value = value > 0 ? Number((value / unit.size).toPrecision(5)) : "";
    }
    evaluate();
  };
  for (const field of fields) {
    field.input.oninput = () => {
      field.value = field.factor.levels ? field.input.value : field.input.valueAsNumber * field.factor.unit[units()].size;
      evaluate();
    };
  }
  const labels = fields.map(({ name, input }) => make("label", {}, name, input));
  box.append(make("form", { onsubmit: (event) => event.preventDefault() }, make("strong", {}, "Try a prediction"), ...labels, answer));
  onUnits(showUnits);
  showUnits();
}
