// Joins the controls to the server and the view.

import { RATE, openMicrophone, play, readRecording, stopPlaying } from "./audio.js";
import { fetchRecording, listRecordings, listTasks, openStream, sample, understand } from "./server.js";
import { $, clear, onFile, showChoices, showError, showPartial, showResult, showWarnings, showWave } from "./view.js";

const SENTENCES_SHOWN = 4;
const MOST_SAMPLES_KEPT = 32 * RATE; // the server ends an utterance at 30 s, but the wait for one has no end

let tasks = new Map(); // by name: {source, draft, option, recordings}
let input = null; // the latest {samples} or {text}
let sampled = null; // the choice whose sentences are shown
let stopSpeaking = null;
let isBusy = false;

const current = () => tasks.get($("tasks").value);
const isEdited = (task) => task.draft !== task.source;

function choice() {
  const task = current();
  return task?.draft.trim() && isEdited(task) ? { task: task.draft } : { model: $("tasks").value };
}

async function connect() {
  $("login").hidden = true;
  const [served, recordings] = await Promise.all([listTasks(), listRecordings()]);
  const urls = new Map(Object.entries(recordings));
  tasks = new Map(served.map(({ id, source }) => {
    const task = { source: source ?? "", draft: tasks.get(id)?.draft ?? source ?? "" };
    return [id, { ...task, option: new Option(id, id), recordings: urls.get(id) ?? [] }];
  }));
  $("tasks").replaceChildren(...Array.from(tasks.values(), ({ option }) => option));
  showTask();
}

function showTask() {
  const task = current();
  if (!task) throw new Error("This server has no task that it can hear.");
  $("editor").value = task.draft;
  noteEdit();
  const label = (url) => `► ${url.match(/synthetic-(.*)\.flac$/)[1]}`;
  showChoices("recordings", task.recordings.map((url) => [label(url), () => attempt(() => hearExample(url))]));
}

function noteEdit() {
  const task = current();
  if (!task) return;
  task.draft = $("editor").value;
  task.option.text = isEdited(task) ? `${task.option.value} (edited)` : task.option.value;
  $("revert").hidden = !isEdited(task);
}

// A large task takes a while to draw from, so nothing waits for this.
async function suggest() {
  const asked = (sampled = choice());
  const sentences = await sample(asked).catch((error) => error);
  if (asked !== sampled) return;
  if (sentences instanceof Error) return $("sentences").replaceChildren(`There are none: ${sentences.message}`);
  const hasWildcard = (sentence) => Number(sentence.split(" ").includes("*"));
  const best = [...new Set(sentences)].sort((one, other) => hasWildcard(one) - hasWildcard(other));
  showChoices("sentences", best.slice(0, SENTENCES_SHOWN).map((text) => [text, () => attempt(() => read(text))]));
}

// Without any input, an empty text still brings the task's errors and warnings.
async function tryAgain() {
  showWave(input?.samples);
  const result = await understand(input ?? { text: "" }, choice());
  showResult(input ? result : { text: "The task is ready." }, input?.samples);
  showWarnings(result.warnings);
}

async function read(text) {
  $("typed").value = text;
  input = { text };
  await tryAgain();
}

async function hear(samples) {
  $("typed").value = "";
  input = { samples };
  await tryAgain();
}

async function hearFile(file) {
  await hear(await readRecording(file));
}

async function hearExample(url) {
  const samples = await readRecording(await fetchRecording(url));
  play(samples);
  await hear(samples);
}

// One utterance, which ends at a pause or with the button.
async function speak() {
  const stream = await openStream(choice(), showPartial);
  let samples = new Int16Array();
  let closeMicrophone;
  try {
    closeMicrophone = await openMicrophone((chunk) => {
      stream.send(chunk);
      const longer = new Int16Array(samples.length + chunk.length);
      longer.set(samples);
      longer.set(chunk, samples.length);
      showWave(samples = longer.subarray(-MOST_SAMPLES_KEPT));
    });
    setSpeaking(stream.finish);
    await stream.ended;
  } finally {
    closeMicrophone?.();
    stream.close();
    setSpeaking(null);
  }
  // Heard again as a recording, for its alternatives, and so that only an edit can change its result.
  await hear(samples.length ? samples : new Int16Array(RATE / 10));
}

function setSpeaking(stop) {
  stopSpeaking = stop;
  $("speak").textContent = stop ? "Stop" : "Speak";
  $("speak").classList.toggle("live", Boolean(stop));
  $("speak").disabled = !stop;
}

function setBusy(busy) {
  isBusy = busy;
  for (const id of ["tasks", "apply", "revert", "speak", "open", "send", "play"]) $(id).disabled = busy;
}

// One thing at a time, so that a late reply is never shown over a newer recording.
async function attempt(action) {
  if (isBusy) return;
  const focused = document.activeElement;
  setBusy(true);
  stopPlaying();
  clear();
  showWave(null);
  try {
    await action();
    if (JSON.stringify(choice()) !== JSON.stringify(sampled)) suggest();
  } catch (error) {
    const needsToken = error.cause === "invalid_api_key";
    if (needsToken) $("login").hidden = false;
    clear();
    showError(needsToken ? "This server needs its token." : error.message);
  } finally {
    setBusy(false);
    if (document.activeElement === document.body) focused.focus({ preventScroll: true }); // disabling took it away
    $("outcome").scrollIntoView({ block: "nearest" });
  }
}

function onSubmit(id, action) {
  $(id).onsubmit = (event) => {
    event.preventDefault();
    attempt(action);
  };
}

function changeTask() {
  sampled = null;
  showChoices("sentences", []);
  showTask();
  attempt(tryAgain);
}

onSubmit("login", connect);
onSubmit("typing", () => read($("typed").value));
$("speak").onclick = () => (stopSpeaking ? stopSpeaking() : attempt(speak));
$("play").onclick = () => input?.samples && play(input.samples);
$("more").onclick = suggest;
$("tasks").onchange = changeTask;
$("editor").oninput = noteEdit;
$("apply").onclick = () => attempt(tryAgain);
$("revert").onclick = () => {
  current().draft = current().source;
  changeTask();
};
onFile((file) => attempt(() => hearFile(file)));
attempt(connect);
