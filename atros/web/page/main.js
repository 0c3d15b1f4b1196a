// Joins the controls to the recognizer. The sound and the view are those of the server's page.

import { Recognizer } from "./atros.js";
import { RATE, openMicrophone, readRecording } from "./audio.js";
import { $, clear, onFile, showError, showPartial, showResult, showWave } from "./view.js";

const MOST_SAMPLES_KEPT = 35 * RATE; // an utterance ends at 30 s, but the wait for one has no end
const ENDINGS = ["final", "no_match", "no_input"];
const SILENCE = { text: "", reason: "no speech was heard" };
const STILL_ASLEEP = { text: "The wake phrase was not heard." };

let recognizer = null;
let stopSpeaking = null;
let isBusy = false;

async function load() {
  recognizer = await Recognizer.load($("bundle").src);
}

async function hearFile(file) {
  const samples = await readRecording(file);
  showWave(samples);
  showResult(recognizer.decode(samples, RATE), samples);
}

// One utterance, which ends at a pause or with the button.
async function speak() {
  const stream = recognizer.stream(RATE);
  const ending = Promise.withResolvers();
  let samples = new Int16Array(), dropped = 0;
  let isAsleep = $("wake").children.length > 0;
  let closeMicrophone;

  function take(chunk) {
    const longer = new Int16Array(samples.length + chunk.length);
    longer.set(samples);
    longer.set(chunk, samples.length);
    samples = longer.subarray(-MOST_SAMPLES_KEPT);
    dropped += longer.length - samples.length;
    showWave(samples);
    stream.feed(chunk).forEach(follow);
  }

  function follow(event) {
    if (event.kind === "wake") isAsleep = false;
    if (ENDINGS.includes(event.kind)) ending.resolve(event.kind === "no_input" ? null : event.result);
    else showPartial(event.kind === "wake" ? {} : event.result);
  }

  function stop() {
    stream.finish().forEach(follow);
    ending.resolve(null);
  }

  const orFail = (action) => (value) => new Promise((done) => done(action(value))).catch(ending.reject);
  try {
    closeMicrophone = await openMicrophone(orFail(take));
    setSpeaking(orFail(stop));
    showPartial(isAsleep ? { text: "Waiting for the wake phrase…" } : {});
    const result = await ending.promise;
    if (result) showResult(movedEarlier(result, dropped / RATE), samples);
    else showResult(isAsleep ? STILL_ASLEEP : SILENCE);
  } finally {
    closeMicrophone?.();
    stream.close();
    setSpeaking(null);
  }
}

function movedEarlier(result, seconds) {
  const moved = (span) => ({ ...span, start: span.start - seconds, end: span.end - seconds });
  return { ...result, words: result.words.map(moved), entities: result.entities.map(moved) };
}

function setSpeaking(stop) {
  stopSpeaking = stop;
  $("speak").textContent = stop ? "Stop" : "Speak";
  $("speak").classList.toggle("live", Boolean(stop));
  $("speak").disabled = !stop;
}

function setBusy(busy) {
  isBusy = busy;
  $("speak").disabled = $("open").disabled = busy;
}

async function attempt(action) {
  if (isBusy) return;
  const focused = document.activeElement;
  setBusy(true);
  clear();
  showWave(null);
  try {
    await action();
  } catch (error) {
    clear();
    showError(error.message);
  } finally {
    setBusy(!recognizer);
    if (document.activeElement === document.body) focused.focus({ preventScroll: true }); // disabling took it away
    $("outcome").scrollIntoView({ block: "nearest" });
  }
}

$("speak").onclick = () => (stopSpeaking ? stopSpeaking() : attempt(speak));
onFile((file) => attempt(() => hearFile(file)));
attempt(load);
