// The list, the results and the notices. Text is only ever set as text.

import { chart, extent } from "./chart.js";

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const badge = (kind) => element("span", { className: `badge ${kind}` }, kind);
// Each quantity of a warning comes in US units, and then in SI.
function inUnits({ message, parts }, system) {
  const quantity = ({ value, decimals, unit }) => `${value.toFixed(decimals)} ${unit}`.trim();
  return parts?.map((part) => (Array.isArray(part) ? quantity(part[Number(system === "si")]) : part)).join("") ?? message;
}

export const notice = (tone, text) => element("p", { className: `notice ${tone}` }, text);

export function showList(tests, current, isUnsaved, open) {
  const hasSeveralSeries = new Set(tests.map((test) => test.series)).size > 1;
  const item = (test) => {
    const state = isUnsaved(test) ? "unsaved" : test.state;
    const button = element("button", { type: "button", onclick: () => open(test) });
    const kinds = new Set([state, test.state === "failed" ? state : test.standing]);
    button.append(...[...kinds].filter((kind) => kind && kind !== "unreviewed" && kind !== "warned").map(badge));
    button.append(element("b", {}, test.test));
    const origin = [hasSeveralSeries && test.series, test.simulated && "simulated"].filter(Boolean);
    const lines = [origin.join(", "), test.recorders.join(", "), ...(test.state === "accepted" ? [] : test.reasons)].filter(Boolean);
    button.append(...lines.map((line) => element("small", {}, line)));
    button.setAttribute("aria-current", test === current);
    return element("li", {}, button);
  };
  byId("tests").replaceChildren(...tests.map(item));
  const accepted = tests.filter((test) => test.state === "accepted").length;
  byId("progress").textContent = `${accepted} of ${tests.length} accepted`;
}

export function showLegend(traces) {
  const keys = traces?.are_candidates ? [] : [["raw", "raw"], ["filtered", "CFC 60"]];
  traces?.others.forEach((other, index) => keys.push([`other n${index}`, traces.are_candidates ? other.label : `${other.label}, lined up at contact`]));
  if (traces?.switch) keys.push(["switch", "switch"]);
  byId("legend").replaceChildren(...keys.flatMap(([kind, text]) => [element("i", { className: `key ${kind}` }), text]));
}

export function showForce(now, automatic, units) {
  const curves = [automatic.curve ?? [], now.curve ?? []];
  if (!curves.flat().length) return document.querySelector("#force svg").replaceChildren();
  const axis = (coordinate, unit, name) => ({ range: extent(curves, coordinate, 0.03), size: unit.size, title: `${name} (${unit.label})` });
  const drawn = chart(document.querySelector("#force svg"), axis(0, units.length, "Deflection"), axis(1, units.force, "Force"));
  drawn.line(curves[0], "automatic");
  drawn.line(curves[1], "now");
}

export function showResults(now, automatic, { units, stations }) {
  const digits = (value, unit, count) => Number((value / unit.size).toPrecision(count));
  const shown = (value, unit) => (value == null ? "–" : (value / unit.size).toPrecision(value / unit.size >= 1e4 ? 6 : 4));
  const row = (name, unit, valueOf, doubtOf) => {
    const [shownValue, other] = [now.result, automatic.result].map((result) => (result ? valueOf(result) : null));
    const doubt = now.result && doubtOf?.(now.result);
    const percent = shownValue != null && other ? (100 * (shownValue / other - 1)).toFixed(1) : "";
    const change = Number(percent) ? `${percent > 0 ? "+" : ""}${percent} %` : "";
    const cells = [shown(shownValue, unit), doubt ? `± ${digits(doubt, unit, 2)}` : "", shown(other, unit), change];
    const cell = (text, index) => element("td", { className: change && index % 3 === 0 ? "moved" : "" }, text);
    return element("tr", {}, element("th", { scope: "row" }, `${name}, ${unit.label}`), ...cells.map(cell));
  };
  const atStation = (at, index) =>
    row(
      `Average to ${digits(at, units.length, 4)} ${units.length.label}`,
      units.force,
      (result) => result.stations[index].average_force_n,
      (result) => result.stations[index].average_force_uncertainty_n,
    );
  byId("results").replaceChildren(
    element("tr", {}, ...["", "Now", "95 %", "Auto", "Change"].map((head) => element("th", {}, head))),
    ...stations.map(atStation),
    row("Peak force", units.force, (result) => result.peak_force_n),
    row("Deflection", units.length, (result) => result.max_deflection_m),
    row("Energy", units.energy, (result) => result.energy_j, (result) => result.energy_uncertainty_j),
  );
}

// What an acceptance signs, beside the marks and the results.
export function showSetUp(result, opened) {
  const fact = (name, value, unit) => [`${name} `, element("b", {}, value == null ? "not known" : `${Number((value / unit.size).toPrecision(5))} ${unit.label}`), ". "];
  byId("set-up").replaceChildren(
    ...fact("Mass", result?.mass_kg ?? opened.mass, opened.units.mass),
    ...fact("Speed", result?.impact_speed_m_s ?? opened.speed, opened.units.speed),
    `Review: ${opened.review ?? "none yet"}.`,
  );
}

export function showDoubts(now, opened) {
  const warnings = [...opened.warnings, ...(now.result?.warnings ?? [])];
  byId("doubts").replaceChildren(
    ...(now.refusal ? [notice("failure", now.refusal)] : []),
    ...warnings.map((warning) => notice(warning.standing === "invalid" ? "failure" : "warning", inUnits(warning, opened.units.system))),
    ...(now.test?.why ? [notice("note", now.test.why)] : []),
    ...(opened.matrix_note ? [notice("note", `The matrix notes: ${opened.matrix_note}`)] : []),
  );
}

export function fillChoices(id, choices, value) {
  byId(id).replaceChildren(...choices.map(([choice, text]) => element("option", { value: choice }, text)));
  byId(id).value = value;
}
