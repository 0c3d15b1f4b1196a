// All that the page asks of the server. A `choice` is {model: NAME} or {task: YAML}.

import { RATE, wav } from "./audio.js";
import { $ } from "./view.js";

const reach = (path, options) => fetch(path, options).catch(() => {
  throw new Error("The server cannot be reached.");
});

async function call(path, options) {
  const response = await reach(path, { ...options, headers: { Authorization: `Bearer ${$("token").value}` } });
  const body = await response.json();
  if (!response.ok) throw new Error(body.error.message, { cause: body.error.code });
  return body;
}

function post(path, fields) {
  const body = new FormData();
  for (const field of Object.entries(fields)) body.append(...field);
  return call(path, { method: "POST", body });
}

export async function listTasks() {
  return (await call("v1/models")).data;
}

export const listRecordings = () => call("page/recordings.json");

export async function fetchRecording(url) {
  return new File([await (await reach(url)).blob()], url);
}

export function understand({ samples, text }, choice) {
  return post("v1/understand", samples ? { ...choice, file: wav(samples) } : { ...choice, text });
}

export async function sample(choice) {
  return (await post("v1/sample", choice)).sentences;
}

// Vosk's protocol gives the words so far, and tells when the utterance has ended.
export async function openStream(choice, onPartial) {
  const url = new URL(`./?token=${encodeURIComponent($("token").value)}`, location.href.replace(/^http/, "ws"));
  const socket = new WebSocket(url);
  const send = (message) => socket.readyState === WebSocket.OPEN && socket.send(message);
  const ended = new Promise((resolve, reject) => {
    socket.onclose = () => reject(new Error("The connection to the server was lost."));
    socket.onmessage = ({ data }) => {
      const reply = JSON.parse(data);
      if ("partial" in reply) return onPartial({ ...reply, text: reply.partial });
      if ("error" in reply) reject(new Error(reply.error));
      socket.onclose = resolve; // by then the server has a stream free for the next request
      socket.close();
    };
  });
  await Promise.race([ended, new Promise((resolve) => (socket.onopen = resolve))]);
  const task = choice.task?.replaceAll("\n", "\r\n"); // as a form sends it, so that it is compiled only once
  send(JSON.stringify({ config: { ...choice, task, sample_rate: RATE } }));
  return { ended, send, finish: () => send(JSON.stringify({ eof: 1 })), close: () => socket.close() };
}
