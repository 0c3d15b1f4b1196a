// Joins the controls to the server and the view.

import { RATE, openMicrophone, readRecording } from "./audio.js";
import { listTasks, openStream, transcribe } from "./server.js";
import { $, clear, showError, showPartial, showResult, showWave } from "./view.js";

let sources = new Map();
let recording = null;
let stopSpeaking = null;

function choice() {
  const model = $("tasks").value, task = $("editor").value;
  return task.trim() && task !== sources.get(model) ? { task } : { model };
}

async function connect() {
  $("login").hidden = true;
  const tasks = await listTasks();
  sources = new Map(tasks.map(({ id, source }) => [id, (source ?? "").replace(/\r\n?/g, "\n")]));
  $("tasks").replaceChildren(...tasks.map(({ id }) => new Option(id, id)));
  $("editor").value = sources.get($("tasks").value);
}

// Without a recording, a moment of silence still brings the task's errors and warnings.
async function hearAgain() {
  const result = await transcribe(recording ?? new Int16Array(RATE / 10), choice());
  showResult(recording ? result : { guess: "The task is ready.", warnings: result.warnings }, recording);
}

async function hearFile(file) {
  showWave(recording = await readRecording(file));
  await hearAgain();
}

// One utterance, which ends at a pause or with the button.
async function speak() {
  const stream = await openStream(choice(), showPartial);
  let closeMicrophone;
  try {
    let samples = new Int16Array();
    closeMicrophone = await openMicrophone((chunk) => {
      stream.send(chunk);
      const longer = new Int16Array(samples.length + chunk.length);
      longer.set(samples);
      longer.set(chunk, samples.length);
      showWave(recording = samples = longer);
    });
    setSpeaking(stream.finish);
    showResult(await stream.result, samples);
  } finally {
    closeMicrophone?.();
    stream.close();
    setSpeaking(null);
  }
}

function setSpeaking(stop) {
  stopSpeaking = stop;
  $("speak").textContent = stop ? "Stop" : "Speak";
  $("speak").classList.toggle("live", Boolean(stop));
  $("speak").disabled = false;
}

// One thing at a time, so that a late reply is never shown over a newer recording.
async function attempt(action) {
  const controls = ["tasks", "apply", "speak", "open"].map($);
  if ($("apply").disabled) return;
  controls.forEach((control) => (control.disabled = true));
  clear();
  try {
    await action();
  } catch (error) {
    const needsToken = error.cause === "invalid_api_key";
    if (needsToken) $("login").hidden = false;
    showError(needsToken ? "This server needs its token." : error.message);
  } finally {
    controls.forEach((control) => (control.disabled = false));
  }
}

$("speak").onclick = () => (stopSpeaking ? stopSpeaking() : attempt(speak));
$("apply").onclick = () => attempt(hearAgain);
$("open").onclick = () => $("file").click();
$("file").onchange = async ({ target }) => {
  if (target.files.length) await attempt(() => hearFile(target.files[0]));
  target.value = "";
};
$("tasks").onchange = () => {
  $("editor").value = sources.get($("tasks").value);
  attempt(hearAgain);
};
$("login").onsubmit = (event) => {
  event.preventDefault();
  attempt(connect);
};
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  const [file] = event.dataTransfer.files;
  if (!file) return;
  event.preventDefault();
  attempt(() => hearFile(file));
};
attempt(connect);
