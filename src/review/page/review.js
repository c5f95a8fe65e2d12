// What the reviewer has done, and what is asked of the program. No result is worked out here.

import { badge, byId, element, fillChoices, notice, showDoubts, showForce, showLegend, showList, showResults, showSetUp } from "./panels.js";
import { HANDLES, RecordView } from "./records.js";

const MARK_OF = { contact: "contact", end: "end", from: "baseline", to: "baseline" };
const NUDGE_S = 0.0001;
const NEW_BASELINE_S = 0.05;
const POLL_MS = 1000;
const UNITS = ["g", "m/s^2", "ft/s^2", "in/s^2", "mm/s^2", "V", "mV"];
const STOPPED = "bogie review has stopped, so nothing can be worked out or saved.";

let tests = [];
// Each test that has been opened: { test, opened, saved, draft, recorder }. A draft is { marks[], note }.
const visits = new Map();
const history = [];
let listed = null;
let visit = null;
let now = {};
let chosen = "contact";
let closeUpHalfWidth = 0.025;
let isDragging = false;
let isSaving = false;
let hasSaved = false;
let lastNudged = null;
// The attempt whose results are on the screen, and the state of raw/ that the list is of.
let shownAttempt = null;
let listedInputs = null;
let reportsState = "";

const keyOf = (test) => JSON.stringify([test.series, test.test]);
const recorder = () => visit.opened.recorders[visit.recorder];
const marks = () => visit.draft.marks[visit.recorder];
const isLocked = (mark) => recorder().locked.includes(mark);
const isUnsaved = (opened) => Boolean(opened) && JSON.stringify(opened.draft) !== JSON.stringify(opened.saved);
const rounded = (time) => Number(time.toFixed(5));

// Talking to the program

async function ask(path, body = {}) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  let answer;
  try {
    answer = await (await fetch(path, request)).json();
  } catch {
    throw new Error(STOPPED);
  }
  if (answer.error) throw new Error(answer.error);
  return answer;
}

function described({ test, draft }) {
  const set = draft.marks.flatMap((each) => Object.entries(each).filter(([, value]) => value !== null && value !== false));
  const parts = [...set, ["note", draft.note]].filter(([, value]) => value !== "");
  return `${test.test}: ${parts.map(([name, value]) => `${name} ${[value].flat().join(" to ")}`).join("; ") || "no marks"}`;
}

function complain(text) {
  const unsaved = [...visits.values()].filter(isUnsaved).map(described);
  byId("trouble").textContent = [text, ...(unsaved.length ? ["These edits are kept on this page:", ...unsaved] : [])].join("\n");
  byId("trouble").hidden = false;
}

// While one request is under way, only the newest of those that follow is sent.
function newestOnly(work) {
  let running = null;
  let isWanted = false;
  const run = async () => {
    while (isWanted && visit) {
      isWanted = false;
      await work().catch((error) => complain(error.message));
    }
  };
  return () => {
    isWanted = true;
    return (running ??= run().finally(() => (running = null)));
  };
}

function attempt() {
  const { series, test } = visit.test;
  return { series, test, blake3: recorder().blake3, recorder: visit.recorder, marks: marks(), all_marks: visit.draft.marks };
}

const shownRecording = () => visit && JSON.stringify([keyOf(visit.test), visit.recorder, marks().channel, marks().unit]);

const reduce = newestOnly(async () => {
  const askedFor = shownRecording();
  const asked = structuredClone(attempt());
  const answer = await ask("reduce", asked);
  if (askedFor !== shownRecording()) return;
  now = answer;
  shownAttempt = JSON.stringify(asked);
  showOutcome();
  showBadges();
  if (!isDragging) fetchTraces();
});

const fetchTraces = newestOnly(async () => {
  const askedFor = shownRecording();
  for (const view of views) {
    if (askedFor !== shownRecording()) return;
    const centre = view.handle ? times()[view.handle] : 0;
    const [from, to] = view.traces?.between ?? [];
    const isNearMiddle = view.halfWidth === closeUpHalfWidth && Math.abs(centre - (from + to) / 2) < 0.8 * closeUpHalfWidth;
    if (view.recording === askedFor && (!view.handle || isNearMiddle)) continue;
    const halfWidth = closeUpHalfWidth;
    const between = view.handle ? [centre - halfWidth, centre + halfWidth] : null;
    const traces = centre == null ? null : await ask("traces", { ...attempt(), between });
    if (askedFor !== shownRecording()) return;
    Object.assign(view, { recording: askedFor, halfWidth });
    view.show(traces, visit.opened.units.acceleration);
    if (!view.handle) showLegend(traces);
    showMarks();
  }
});

async function refreshList() {
  const answer = await ask("tests");
  // The order stays, so that the list does not jump under the reviewer's hand.
  const known = new Map(tests.map((test) => [keyOf(test), test]));
  for (const test of answer.tests) {
    if (known.has(keyOf(test))) Object.assign(known.get(keyOf(test)), test);
    else tests.push(test);
  }
  const current = new Set(answer.tests.map(keyOf));
  tests = tests.filter((test) => current.has(keyOf(test)));
  byId("by").value ||= answer.reviewer;
  byId("unread").replaceChildren(...answer.unread.map((text) => notice("failure", text)));
  showTests();
}

async function watchProgram() {
  try {
    const { waiting, failure, inputs } = await ask("reports");
    reportsState = waiting ? "Updating the reports…" : failure ? `The reports could not be updated: ${failure}` : "The reports are up to date.";
    showStatus();
    if (inputs !== listedInputs) await refreshList().catch((error) => complain(error.message));
    listedInputs = inputs;
    setTimeout(watchProgram, POLL_MS);
  } catch (error) {
    byId("status").textContent = "";
    complain(error.message);
  }
}

// Showing

function showStatus() {
  const hasEdits = [...visits.values()].some(isUnsaved);
  byId("status").textContent = isSaving ? "Saving…" : hasEdits ? "Some edits are not saved." : hasSaved ? `Saved. ${reportsState}` : "";
}

function times() {
  const marked = Object.fromEntries(Object.entries(marks()).filter(([name]) => !isLocked(name)));
  const result = now.result ?? recorder().automatic.result;
  const [from, to] = marked.baseline ?? result?.offset_window_s ?? [];
  return { contact: marked.contact ?? result?.contact_time_s, end: marked.end ?? result?.end_time_s, from, to };
}

function showMarks() {
  const automatic = recorder().automatic.result;
  const ghosts = recorder().candidates.map((rival, index) => ({ time: [rival.value].flat()[0], kind: rival.mark, label: `${index + 1}` }));
  if (automatic) ghosts.push({ time: automatic.contact_time_s, kind: "contact" }, { time: automatic.end_time_s, kind: "end" });
  const current = times();
  for (const view of views) view.mark(current, now.result?.offset_m_s2, ghosts);
  for (const handle of HANDLES) {
    const input = byId(handle);
    if (input !== document.activeElement && input.validity.valid) input.value = current[handle]?.toFixed(5) ?? "";
    input.parentElement.classList.toggle("chosen", handle === chosen);
  }
  for (const [id, mark] of Object.entries({ ...MARK_OF, channel: "channel", sign: "sign", unit: "unit" })) {
    const isByHand = !isLocked(mark) && marks()[mark] !== null;
    byId(id).disabled = isLocked(mark);
    byId(id).parentElement.classList.toggle("by-hand", isByHand);
    byId(id).nextElementSibling.textContent = isLocked(mark) ? "locked by the matrix" : isByHand ? "set by hand" : "automatic";
  }
}

function showOutcome() {
  showMarks();
  showForce(now, recorder().automatic, visit.opened.units);
  showResults(now, recorder().automatic, visit.opened);
  showDoubts(now, visit.opened);
  showSetUp(now.result, visit.opened);
  showRecorders();
  byId("accept").disabled = !now.test || now.test.standing === "invalid";
}

function showRecorders() {
  const label = ({ label }, index) => [index, now.test ? `${label}: ${now.test.recorders[index]}${index === now.test.reported ? ", reported" : ""}` : label];
  const labels = visit.opened.recorders.map(label);
  fillChoices("recorder", labels, visit.recorder);
  const isLocked = visit.opened.report_is_locked;
  const named = isLocked ? visit.opened.reported : visit.draft.marks.findIndex((each) => each.report);
  fillChoices("report", [[-1, "(the first sound one)"], ...visit.opened.recorders.map((each, index) => [index, each.label])], named);
  byId("report").disabled = isLocked;
  byId("report").nextElementSibling.textContent = isLocked ? "locked by the matrix" : named < 0 ? "automatic" : "set by hand";
  for (const row of ["recorder-row", "report-row"]) byId(row).hidden = labels.length < 2;
}

function showChoices() {
  const automatic = recorder().automatic.result;
  const signs = { "+": "positive", "-": "negative" };
  const shown = (mark) => (isLocked(mark) ? "" : (marks()[mark] ?? ""));
  const channels = recorder().channels.map((name) => [name, name]);
  fillChoices("channel", [["", automatic ? `(${automatic.channel})` : "(none chosen)"], ...channels], shown("channel"));
  fillChoices("sign", [["", automatic ? `(${signs[automatic.sign]})` : "(not known)"], ...Object.entries(signs)], shown("sign"));
  fillChoices("unit", [["", `(${automatic?.channel_unit ?? "not known"})`], ...UNITS.map((unit) => [unit, unit])], shown("unit"));
  byId("source").value = marks().source ?? "";
  if (byId("tolerance").validity.valid) byId("tolerance").value = marks().tolerance ? Number((1000 * marks().tolerance).toFixed(3)) : "";
  showRecorders();
  const candidate = ({ mark, value }, index) => {
    const text = mark === "baseline" ? "baseline after the test" : `${mark} at ${value.toFixed(4)} s`;
    return element("button", { type: "button", disabled: isLocked(mark), onclick: () => takeCandidate(index) }, `${index + 1}: Take ${text}`);
  };
  byId("candidates").replaceChildren(...recorder().candidates.map(candidate));
  byId("note").value = visit.draft.note;
}

function showTests() {
  const hasFocus = byId("tests").contains(document.activeElement);
  showList(tests, listed, (test) => isUnsaved(visits.get(keyOf(test))), open);
  if (hasFocus) document.querySelector("[aria-current=true]")?.focus({ preventScroll: true });
  showBadges();
}

function showBadges() {
  const kinds = [(visit?.opened ?? listed)?.simulated && "simulated", visit && now.test?.standing, isUnsaved(visit) ? "unsaved" : visit?.opened.accepted && "accepted"];
  byId("badges").replaceChildren(...kinds.filter(Boolean).map(badge));
  byId("undo").disabled = !history.length;
  showStatus();
}

// Until the next test has come, nothing can be done to the one that is still on the screen.
function showWaiting(isWaiting) {
  byId("bench").inert = isWaiting;
}

function forgetTyping() {
  for (const input of byId("controls").querySelectorAll("input")) input.setCustomValidity("");
}

// An edit that someone else's save has overtaken is offered, and not applied.
function offerEarlier(before) {
  const take = () => {
    remember();
    visit.draft = before.draft;
    byId("earlier").replaceChildren();
    showVisit();
  };
  const offer = notice("warning", `Someone else has saved this test, and their marks are shown. Your edit was ${described(before)}. `);
  offer.append(element("button", { type: "button", onclick: take }, "Use my edit in their place"));
  byId("earlier").replaceChildren(offer);
}

function showVisit() {
  for (const view of views) Object.assign(view, { recording: null }).show(null);
  now = {};
  shownAttempt = null;
  forgetTyping();
  showChoices();
  showTests();
  reduce();
}

// Doing

async function open(test) {
  listed = test;
  showWaiting(true);
  let opened;
  let refusal;
  try {
    opened = await ask("open", test);
  } catch (error) {
    refusal = error.message;
  }
  if (listed !== test) return;
  showWaiting(false);
  if (refusal === STOPPED) {
    listed = visit?.test;
    return complain(STOPPED);
  }
  const before = visits.get(keyOf(test));
  visit = opened?.recorders.length ? { test, opened, recorder: opened.reported } : null;
  byId("trouble").hidden = true;
  byId("title").textContent = test.test;
  byId("bench").hidden = !visit;
  for (const id of ["earlier", "set-up"]) byId(id).replaceChildren();
  byId("empty").replaceChildren(...(visit ? [] : [notice("failure", refusal ?? "This test has no recording.")]));
  if (visit) {
    visit.saved = { marks: opened.recorders.map((each) => each.marks), note: opened.note ?? "" };
    const hashes = (test) => test.recorders.map((each) => each.blake3).join();
    const fits = isUnsaved(before) && hashes(before.opened) === hashes(opened);
    const isOvertaken = fits && JSON.stringify(before.saved) !== JSON.stringify(visit.saved);
    visit.draft = fits && !isOvertaken ? before.draft : structuredClone(visit.saved);
    if (isOvertaken) offerEarlier(before);
    // Undoing an edit would otherwise bring back marks from before that save.
    if (before && JSON.stringify(before.saved) !== JSON.stringify(visit.saved)) {
      history.splice(0, history.length, ...history.filter((entry) => entry.test !== test || entry.saved));
    }
    visits.set(keyOf(test), visit);
    showVisit();
  } else {
    showTests();
  }
  document.querySelector("[aria-current=true]")?.scrollIntoView({ block: "nearest" });
}

function step(by) {
  const next = tests[tests.indexOf(listed) + by];
  if (next) open(next);
}

function remember() {
  lastNudged = null;
  history.push({ test: visit.test, draft: structuredClone(visit.draft), recorder: visit.recorder });
}

function changed() {
  visit.isWarned = false;
  showMarks();
  if (!isDragging) showTests();
  reduce();
}

function setMark(mark, value) {
  if (isLocked(mark)) return;
  remember();
  forgetTyping();
  marks()[mark] = value;
  showChoices();
  changed();
}

function move(handle, time) {
  byId(handle).setCustomValidity("");
  if (MARK_OF[handle] === handle) {
    marks()[handle] = rounded(time);
  } else {
    const { from, to } = times();
    const window = handle === "from" ? [time, to > time ? to : time + NEW_BASELINE_S] : [from < time ? from : time - NEW_BASELINE_S, time];
    marks().baseline = window.map(rounded);
  }
  changed();
}

function nudge(by) {
  const time = times()[chosen];
  if (time == null || isLocked(MARK_OF[chosen])) return;
  // A run of nudges is undone as one.
  const run = `${shownRecording()} ${chosen}`;
  if (lastNudged !== run) remember();
  lastNudged = run;
  move(chosen, time + by);
}

function takeCandidate(index) {
  const { mark, value } = recorder().candidates[index] ?? {};
  if (mark) setMark(mark, mark === "baseline" ? value.map(rounded) : rounded(value));
}

function choose(handle) {
  chosen = handle;
  showMarks();
}

function backToAutomatic() {
  remember();
  forgetTyping();
  for (const mark of Object.keys(marks())) marks()[mark] = mark === "report" ? false : null;
  showChoices();
  changed();
}

const WOULD_WITHDRAW = "this test is accepted, and new marks withdraw that. Save again to do so, or accept it with them.";

// Gives whether it was saved. `revision` is the state of the test that the reviewer has seen.
async function store(current, { draft, revision, accepted, withdraws }) {
  const { series, test } = current.test;
  const recorders = draft.marks.map((marks) => ({ marks }));
  let answer;
  try {
    answer = await ask("save", { series, test, revision, accepted, withdraws, by: byId("by").value, note: draft.note, recorders });
    current.isWarned = answer.would_withdraw;
    if (answer.conflict || answer.would_withdraw) throw new Error(answer.conflict ?? WOULD_WITHDRAW);
  } catch (error) {
    complain(`Not saved: ${error.message}`);
    return false;
  }
  current.saved = draft;
  const review = answer.accepted ? `accepted ${answer.by ? `by ${answer.by} at ${answer.at}` : "(unnamed)"}` : "not accepted";
  Object.assign(current.opened, { revision: answer.revision, accepted: answer.accepted, review });
  current.opened.warnings = current.opened.warnings.filter((warning) => warning.code !== "review-stale");
  if (answer.accepted) current.test.state = "accepted";
  hasSaved = true;
  reportsState = "Updating the reports…";
  byId("trouble").hidden = true;
  refreshList().catch((error) => complain(error.message));
  return true;
}

// Nothing else is done meanwhile: a key that is typed ahead would reach the test that is being left.
async function alone(work) {
  if (isSaving) return;
  isSaving = true;
  showWaiting(true);
  showStatus();
  try {
    await work();
  } finally {
    isSaving = false;
    showWaiting(false);
    showTests();
  }
}

function save(accepted) {
  const current = visit;
  // A test that is still on its way to the screen has not been looked at.
  if (current.test !== listed || !shownAttempt) return;
  const mistyped = byId("controls").querySelector("input:invalid");
  if (mistyped) return complain(`Not saved: "${mistyped.value}" is not a time. Correct it, or press Esc there.`);
  return alone(async () => {
    if (shownAttempt !== JSON.stringify(attempt())) await reduce();
    const draft = structuredClone(current.draft);
    const before = { test: current.test, draft, recorder: current.recorder, saved: current.saved, accepted: current.opened.accepted, follows: current.opened.revision };
    if (!(await store(current, { draft, revision: current.opened.revision, accepted, withdraws: Boolean(current.isWarned) }))) return;
    history.push({ ...structuredClone(before), test: current.test, revision: current.opened.revision });
    lastNudged = null;
    const place = tests.indexOf(current.test);
    const next = [...tests.slice(place + 1), ...tests.slice(0, place)].find((test) => test.state !== "accepted");
    if (accepted && next && visit === current) await open(next);
    else if (visit === current) showOutcome();
  });
}

// Undoing a save is a save like any other: it is refused if the test has changed since.
function undo() {
  const last = history.at(-1);
  if (!last) return;
  return alone(async () => {
    lastNudged = null;
    if (last.test !== listed) await open(last.test);
    if (visit?.test !== last.test || history.at(-1) !== last) return;
    history.pop();
    if (last.saved) {
      if (!(await store(visit, { draft: last.saved, revision: last.revision, accepted: last.accepted, withdraws: true }))) return;
      for (const entry of history) if (entry.revision === last.follows) entry.revision = visit.opened.revision;
    }
    Object.assign(visit, { draft: last.draft, recorder: last.recorder });
    showVisit();
  });
}

function zoom(factor) {
  closeUpHalfWidth = Math.min(0.8, Math.max(0.003125, closeUpHalfWidth * factor));
  fetchTraces();
}

function typeTime(handle) {
  const input = byId(handle);
  const [, number, unit] = input.value.trim().replace(",", ".").match(/^([-+]?\d*\.?\d+)\s*(m?s)?$/) ?? [];
  input.setCustomValidity(number || !input.value.trim() ? "" : "Type a time such as 0.512, or 512 ms");
  if (!input.reportValidity()) return;
  if (!number) return setMark(MARK_OF[handle], null);
  remember();
  move(handle, unit === "ms" ? number / 1000 : Number(number));
}

// Wiring

const hands = {
  times,
  move,
  chosen: () => chosen,
  grab(handle) {
    document.activeElement.blur();
    if (isLocked(MARK_OF[handle])) return false;
    remember();
    choose(handle);
    isDragging = true;
    return true;
  },
  drop() {
    isDragging = false;
    changed();
  },
};
const views = [new RecordView("whole", null, hands), new RecordView("near-contact", "contact", hands), new RecordView("near-end", "end", hands)];

const nudgeSize = (event) => NUDGE_S * (event.shiftKey ? 10 : 1) * (event.ctrlKey ? 10 : 1);
const KEYS = {
  a: () => save(true),
  enter: () => save(true),
  s: () => save(false),
  c: () => choose("contact"),
  e: () => choose("end"),
  b: () => choose(chosen === "from" ? "to" : "from"),
  arrowleft: (event) => nudge(-nudgeSize(event)),
  arrowright: (event) => nudge(nudgeSize(event)),
  t: () => (byId(chosen).focus(), byId(chosen).select()),
  n: () => byId("note").focus(),
  delete: () => setMark(MARK_OF[chosen], null),
  r: backToAutomatic,
  "+": () => zoom(0.5),
  "=": () => zoom(0.5),
  "-": () => zoom(2),
  ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 8, 9].map((number) => [number, () => takeCandidate(number - 1)])),
};
const KEYS_WITHOUT_A_TEST = { j: () => step(1), k: () => step(-1), u: undo };

let valueAtFocus = "";
document.addEventListener("focusin", (event) => (valueAtFocus = event.target.validity?.valid ? event.target.value : ""));
// Enter would otherwise press a button again that was clicked long before.
document.addEventListener("click", (event) => event.detail > 0 && event.target.closest("button")?.blur());

document.addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  const target = event.target;
  if (isSaving) return key.length === 1 && !event.ctrlKey && !event.metaKey && event.preventDefault();
  if (target.matches("input, textarea")) {
    if (key === "escape") {
      target.value = valueAtFocus;
      target.setCustomValidity("");
    }
    if (key === "escape" || (key === "enter" && !event.shiftKey)) (event.preventDefault(), target.blur());
    if (key === "escape" && visit) showMarks();
    return;
  }
  // In a list, the arrows choose, and a letter is still a command.
  if (target.matches("select")) {
    if (key === "escape" || key === "enter") return (event.preventDefault(), target.blur());
    if (key.length > 1 || key === " ") return;
    if (!event.ctrlKey && !event.metaKey) event.preventDefault();
    target.blur();
  }
  const isNudge = key.startsWith("arrow");
  const isCommand = event.ctrlKey || event.metaKey;
  if (event.altKey || (isCommand && !isNudge && key !== "z") || (key === "enter" && target.matches("button, summary"))) return;
  const action = isCommand && key === "z" ? undo : (KEYS_WITHOUT_A_TEST[key] ?? (visit?.test === listed && KEYS[key]));
  // A held key must not accept one test after another.
  if (!action || (event.repeat && !isNudge)) return;
  event.preventDefault();
  action(event);
});

for (const handle of HANDLES) {
  byId(handle).addEventListener("change", () => typeTime(handle));
  byId(handle).addEventListener("focus", () => choose(handle));
}
for (const mark of ["channel", "sign", "unit", "source"]) byId(mark).addEventListener("change", () => setMark(mark, byId(mark).value.trim() || null));
byId("tolerance").addEventListener("change", ({ target }) => {
  const milliseconds = Number(target.value.replace(",", ".").replace("ms", ""));
  target.setCustomValidity(milliseconds >= 0 ? "" : "Type a tolerance such as 0.5");
  if (target.reportValidity()) setMark("tolerance", milliseconds / 1000 || null);
});
byId("recorder").addEventListener("change", () => {
  visit.recorder = Number(byId("recorder").value);
  showVisit();
});
byId("report").addEventListener("change", () => {
  remember();
  const named = Number(byId("report").value);
  visit.draft.marks.forEach((each, index) => (each.report = index === named));
  if (named >= 0) visit.recorder = named;
  showVisit();
});
byId("note").addEventListener("change", () => {
  remember();
  visit.draft.note = byId("note").value.trim();
  showTests();
});
byId("controls").addEventListener("submit", (event) => event.preventDefault());
// The second click of a double one would reach the next test.
byId("accept").onclick = (event) => event.detail < 2 && save(true);
byId("save").onclick = (event) => event.detail < 2 && save(false);
byId("undo").onclick = undo;
byId("automatic").onclick = backToAutomatic;
addEventListener("beforeunload", (event) => [...visits.values()].some(isUnsaved) && event.preventDefault());
addEventListener("resize", () => {
  if (!visit) return;
  for (const view of views) view.show(view.traces, view.unit);
  showOutcome();
});

try {
  await refreshList();
  if (tests.length) await open(tests[0]);
  else byId("empty").append(notice("note", "No test of this workspace has a recording to look at."));
  watchProgram();
} catch (error) {
  complain(error.message);
}
