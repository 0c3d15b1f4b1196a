// All that the page shows. Text goes in only as text; the server's content policy forbids any other way.

import { RATE } from "./audio.js";

const COLUMNS = 250, COLUMN_WIDTH = 4;

export const $ = (id) => document.getElementById(id);

const percent = (fraction) => `${Math.round(100 * fraction)}%`;
const plain = (value) => (typeof value === "string" ? value : JSON.stringify(value));

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

export function clear() {
  for (const id of ["words", "entities", "text", "meaning", "error", "warnings"]) $(id).replaceChildren();
}

export function showError(message) {
  $("error").textContent = message;
}

export function showWave(samples) {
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

export function showPartial({ partial, slots, translation }) {
  showResult({ guess: partial || "Listening…", slots, translation });
}

export function showResult(result, samples) {
  const { entities = [], slots = {}, warnings = [] } = result;
  const words = result.guess_words ?? result.words ?? [];
  const mark = (label, note, { start, end, confidence }) => {
    const span = element("span", label, element("small", note));
    span.style.left = `${(100 * start * RATE) / samples.length}%`;
    span.style.width = `${(100 * (end - start) * RATE) / samples.length}%`;
    span.title = `${start.toFixed(2)} to ${end.toFixed(2)} s`;
    span.classList.toggle("doubtful", confidence < 0.5);
    return span;
  };
  $("timeline").style.setProperty("--words", words.length);
  $("words").replaceChildren(...words.map((word) => mark(word.word, percent(word.confidence), word)));
  $("entities").replaceChildren(...entities.map((entity) => mark(entity.slot, plain(entity.value), entity)));
  $("text").textContent = result.guess;
  $("text").classList.toggle("unsure", !result.accepted);
  const rows = Object.entries({
    Rejected: result.reason,
    Intent: result.intent,
    Slots: Object.entries(slots).map(([slot, value]) => `${slot} = ${plain(value)}`).join("\n"),
    Translation: result.translation,
    Confidence: words.length && percent(result.confidence),
  }).filter(([, value]) => value);
  $("meaning").replaceChildren(...rows.flatMap(([name, value]) => [element("dt", name), element("dd", value)]));
  $("warnings").replaceChildren(...warnings.map((warning) => element("li", warning)));
}
