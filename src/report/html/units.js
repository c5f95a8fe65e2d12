// The switch between US and SI units, and helpers that the other scripts share.
const root = document.documentElement;
const units = () => root.dataset.units;
const onUnits = (listener) => root.addEventListener("units", listener);
const embedded = (parent) => JSON.parse(parent.querySelector("script").textContent);
const rounded = (value, digits = 4) => String(Number(value.toPrecision(digits))).replace("-", "−");

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const button = (label, onclick) => make("button", { type: "button", onclick }, label);

// A page that is opened from disk has no storage in common with the others, so the choice travels in the address.
{
  const systems = ["us", "si"];
  const choices = systems.map((system) => button(system.toUpperCase(), () => choose(system)));
  const mark = () => choices.forEach((choice, index) => choice.setAttribute("aria-pressed", systems[index] === units()));
  const choose = (system) => {
    for (const link of document.querySelectorAll("a[href*='.html']")) link.search = `units=${system}`;
    history.replaceState(null, "", `?units=${system}${location.hash}`);
    if (system === units()) return;
    root.dataset.units = system;
    for (const span of document.querySelectorAll("[data-other]")) {
      [span.textContent, span.dataset.other] = [span.dataset.other, span.textContent];
    }
    mark();
    root.dispatchEvent(new Event("units"));
  };
  mark();
  document.querySelector(".bar").append(make("span", { className: "units", role: "group", ariaLabel: "Units" }, ...choices));
  const asked = new URLSearchParams(location.search).get("units");
  if (systems.includes(asked)) choose(asked);
}
