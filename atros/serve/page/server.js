// The page is a client like any other: OpenAI's route for recordings, and Vosk's for the microphone.

import { RATE, wav } from "./audio.js";
import { $ } from "./view.js";

async function call(path, options) {
  const response = await fetch(path, { ...options, headers: { Authorization: `Bearer ${$("token").value}` } });
  const body = await response.json();
  if (!response.ok) throw new Error(body.error.message, { cause: body.error.code });
  return body;
}

export async function listTasks() {
  return (await call("v1/models")).data;
}

export function transcribe(samples, choice) {
  const body = new FormData();
  for (const field of Object.entries({ ...choice, file: wav(samples) })) body.append(...field);
  return call("v1/audio/transcriptions", { method: "POST", body });
}

export async function openStream(choice, onPartial) {
  const url = new URL(`./?token=${encodeURIComponent($("token").value)}`, location.href.replace(/^http/, "ws"));
  const socket = new WebSocket(url);
  const send = (message) => socket.readyState === WebSocket.OPEN && socket.send(message);
  const result = new Promise((resolve, reject) => {
    socket.onclose = () => reject(new Error("The connection to the server was lost."));
    socket.onmessage = ({ data }) => {
      const reply = JSON.parse(data);
      if ("partial" in reply) return onPartial(reply);
      socket.close();
      return "error" in reply ? reject(new Error(reply.error)) : resolve(reply);
    };
  });
  await Promise.race([result, new Promise((resolve) => (socket.onopen = resolve))]);
  send(JSON.stringify({ config: { ...choice, sample_rate: RATE } }));
  return { result, send, finish: () => send(JSON.stringify({ eof: 1 })), close: () => socket.close() };
}
