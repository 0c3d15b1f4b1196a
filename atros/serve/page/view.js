// All that the page shows. Text goes in only as text; the page's content policy forbids any other way.

import { RATE } from "./audio.js";
import { explain } from "./reasons.js";

const COLUMNS = 250, COLUMN_WIDTH = 4;
const LABEL_GAP = 5; // pixels

export const $ = (id) => document.getElementById(id);

const percent = (fraction) => (fraction < 0.005 ? "<1%" : `${Math.round(100 * fraction)}%`);

function plain(value) {
  if (Array.isArray(value)) return `[${value.map(plain).join(", ")}]`;
  if (!(value instanceof Object)) return String(value);
  return `{${Object.entries(value).map(([key, part]) => `${key}: ${plain(part)}`).join(", ")}}`;
}

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

// For a file that is chosen with the button, or dropped on the page.
export function onFile(take) {
  $("open").onclick = () => $("file").click();
  $("file").onchange = async ({ target }) => {
    if (target.files.length) await take(target.files[0]);
    target.value = "";
  };
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    const [file] = event.dataTransfer.files;
    if (!file) return;
    event.preventDefault();
    take(file);
  };
}

export function clear() {
  for (const id of ["words", "entities", "text", "meaning", "error", "warnings"]) $(id).replaceChildren();
  $("timeline").style.removeProperty("--words");
}

export function showError(message) {
  $("error").textContent = message;
}

// Without `samples`, it is hidden.
export function showWave(samples) {
  $("sound").hidden = !samples;
  if (!samples) return;
  const peaks = Array.from({ length: COLUMNS }, (_, column) => {
    const stretch = samples.subarray((column * samples.length) / COLUMNS, ((column + 1) * samples.length) / COLUMNS);
    return stretch.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);
  });
  const loudest = Math.max(...peaks, 3000); // so that a quiet room looks quiet
  const bars = peaks.map((peak, column) => {
    const height = Math.max(peak / loudest, 0.01);
    return `M${column * COLUMN_WIDTH} ${-height}h${COLUMN_WIDTH - 1}V${height}h${1 - COLUMN_WIDTH}z`;
  });
  $("wave").setAttribute("d", bars.join(""));
}

export function showPartial({ text, slots, translation }) {
  showResult({ text: text || "Listening…", slots, translation });
}

// `result` is as `atros decode --json` prints it. Typed text has no `samples`.
export function showResult(result, samples) {
  const { words = [], entities = [] } = samples?.length ? result : {};
  $("timeline").style.setProperty("--words", words.length);
  $("words").replaceChildren(...words.map((word) => mark(word.word, percent(word.confidence), word, samples)));
  $("entities").replaceChildren(...entities.map((entity) => mark(entity.slot, plain(entity.value), entity, samples)));
  arrangeLanes();
  $("text").textContent = result.text;
  $("text").classList.toggle("unsure", !result.accepted);
  const rows = Object.entries(describe(result)).filter(([, value]) => value);
  $("meaning").replaceChildren(...rows.flatMap(([name, value]) => [element("dt", name), element("dd", value)]));
}

export function showWarnings(warnings) {
  $("warnings").replaceChildren(...warnings.map((warning) => element("li", warning)));
}

// `choices` are pairs of a label and what a click on it does.
export function showChoices(id, choices) {
  $(id).replaceChildren(...choices.map(([label, onclick]) => Object.assign(element("button", label), { onclick })));
}

function describe(result) {
  const { reason, intent, slots = {}, commands = [], labels = [], translation, confidence, alternatives = [] } = result;
  const others = alternatives.slice(1); // the first is the result itself
  return {
    Rejected: reason && Object.assign(noted(reason, explain(reason)), { className: "refusal" }),
    Intent: intent,
    Slots: assignments(slots).join("\n"),
    Then: commands.slice(1).map(summary).join("\n"),
    Labels: labels.join(", "),
    Translation: translation,
    Confidence: confidence && percent(confidence),
    Alternatives: others.length && element("div", ...others.map(alternative)),
  };
}

const noted = (text, note) => element("div", text, element("small", note));
const assignments = (slots) => Object.entries(slots).map(([slot, value]) => `${slot} = ${plain(value)}`);
const summary = ({ intent, slots, translation }) =>
  [intent, ...assignments(slots), translation].filter(Boolean).join(", ");
const alternative = (other) => noted(`${other.text} (${percent(other.confidence)})`, summary(other));

// A bar over the time of a word or an entity, with its label.
function mark(label, note, { start, end, confidence }, samples) {
  const bar = element("div", element("span", label, element("small", note)));
  bar.style.left = `${(100 * start * RATE) / samples.length}%`;
  bar.style.width = `${(100 * (end - start) * RATE) / samples.length}%`;
  bar.title = `${label}: ${note}, from ${start.toFixed(2)} to ${end.toFixed(2)} s`;
  bar.classList.toggle("doubtful", confidence < 0.5);
  return bar;
}

// A label is often wider than its bar, so each takes the first row that has room for it.
function arrangeLanes() {
  for (const lane of [$("words"), $("entities")]) {
    const rowEnds = [];
    for (const bar of lane.children) {
      const label = bar.firstChild;
      const centred = bar.offsetLeft + (bar.offsetWidth - label.offsetWidth) / 2;
      const left = Math.max(0, Math.min(centred, lane.offsetWidth - label.offsetWidth));
      let row = 0;
      while (left < rowEnds[row]) row += 1;
      rowEnds[row] = left + label.offsetWidth + LABEL_GAP;
      label.style.left = `${left - bar.offsetLeft - bar.clientLeft}px`;
      bar.style.setProperty("--row", row);
    }
    lane.style.setProperty("--rows", rowEnds.length);
  }
}

addEventListener("resize", arrangeLanes);
