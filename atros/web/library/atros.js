// libatros for browsers, workers and Node. atros.d.ts describes the interface.

import instantiate from "./libatros.js";

// The layout of atros.h, with pointers of four bytes.
const INT16 = 0, FLOAT = 1;
const ERROR_BYTES = 512, RESULT_JSON = 8, EVENT_KIND = 0, EVENT_RESULT = 4, EVENT_TIME = 8;
const TIMEOUTS = ["completeTimeout", "incompleteTimeout", "noInputTimeout", "maxSpeechTimeout"];

const IS_NODE = Boolean(globalThis.process?.versions?.node);

let loading = null;
let c; // one instance serves every recognizer, so that a stream can switch between them
const bundles = new WeakMap(); // of the recognizers that are open

export class Recognizer {
  static async load(source) {
    const isNamed = typeof source === "string" || source instanceof URL;
    const [bytes] = await Promise.all([isNamed ? read(source) : bytesOf(source), loadModule()]);
    const recognizer = new Recognizer();
    try {
      bundles.set(recognizer, new Bundle(bytes));
    } catch (error) {
      throw isNamed ? blamed(source, error) : error;
    }
    return recognizer;
  }

  decode(samples, sampleRate) {
    const { handle } = bundleOf(this), format = formatOf(samples);
    checkRate(sampleRate);
    const result = withCopy(samples, (copy) =>
      checked(c._atros_decode, handle, copy, samples.length, format, sampleRate));
    try {
      return resultAt(result);
    } finally {
      c._atros_result_free(result);
    }
  }

  stream(sampleRate, options) {
    return new Stream(bundleOf(this), sampleRate, options ?? {});
  }

  close() {
    bundles.get(this)?.release();
    bundles.delete(this);
  }
}

class Stream {
  #handle;
  #bundles = new Set();

  constructor(bundle, sampleRate, options) {
    checkRate(sampleRate);
    this.#handle = withCopy(packed(options), (copy) => checked(c._atros_stream_new, bundle.handle, sampleRate, copy));
    this.#hold(bundle);
  }

  feed(samples) {
    const handle = this.#stillOpen(), format = formatOf(samples);
    withCopy(samples, (copy) => c._atros_stream_feed(handle, copy, samples.length, format));
    return this.#events();
  }

  finish() {
    c._atros_stream_finish(this.#stillOpen());
    try {
      return this.#events();
    } finally {
      this.close();
    }
  }

  switch(recognizer, options) {
    const handle = this.#stillOpen(), bundle = bundleOf(recognizer);
    this.#hold(bundle);
    c._atros_stream_switch(handle, bundle.handle, Boolean(options?.awake));
    this.#throwIfStopped();
  }

  close() {
    if (this.#handle) c._atros_stream_free(this.#handle);
    this.#handle = null;
    this.#bundles.forEach((bundle) => bundle.release());
    this.#bundles.clear();
  }

  #hold(bundle) {
    if (!this.#bundles.has(bundle)) bundle.retain();
    this.#bundles.add(bundle);
  }

  #stillOpen() {
    if (!this.#handle) throw new Error("this stream is finished; start a new one");
    return this.#handle;
  }

  #events() {
    const events = [];
    for (let event; (event = c._atros_stream_next(this.#handle)); ) {
      const kind = c.UTF8ToString(pointerAt(event + EVENT_KIND));
      const time = memory().getFloat64(event + EVENT_TIME, true);
      events.push({ kind, result: resultAt(pointerAt(event + EVENT_RESULT)), time });
    }
    this.#throwIfStopped();
    return events;
  }

  #throwIfStopped() {
    const cause = c._atros_stream_error(this.#handle);
    if (cause) throw new Error(c.UTF8ToString(cause));
  }
}

// It counts its users, because it must outlive its streams.
class Bundle {
  #bytes;
  #users = 1;

  constructor(bytes) {
    this.#bytes = copyOf(bytes);
    try {
      this.handle = checked(c._atros_open_memory, this.#bytes, bytes.length);
    } catch (error) {
      c._free(this.#bytes);
      throw error;
    }
  }

  retain() {
    this.#users += 1;
  }

  release() {
    this.#users -= 1;
    if (this.#users) return;
    c._atros_close(this.handle);
    c._free(this.#bytes);
  }
}

// Loading

async function loadModule() {
  const url = new URL("./libatros.wasm", import.meta.url);
  loading ??= read(url).then((wasmBinary) => instantiate({ wasmBinary, locateFile: () => url.href }));
  try {
    c = await loading;
  } catch (error) {
    loading = null; // the network may be back for the next try
    throw error;
  }
}

async function read(source) {
  try {
    if (IS_NODE && !/^(https?|data|blob):/.test(source)) {
      const { readFile } = await import("node:fs/promises");
      return await readFile(/^file:/.test(source) ? new URL(source) : source);
    }
    const response = await fetch(source);
    if (!response.ok) throw new Error(`the server answered ${response.status}; check the address`);
    return new Uint8Array(await response.arrayBuffer());
  } catch (error) {
    throw blamed(source, error);
  }
}

const blamed = (source, cause) => new Error(`${String(source).slice(0, 200)}: ${cause.message}`, { cause });

// Arguments

// Unlike instanceof, this knows an array from another frame.
const typeOf = (value) => value?.[Symbol.toStringTag];

function bytesOf(data) {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (typeOf(data) === "ArrayBuffer") return new Uint8Array(data);
  throw new Error("a bundle must be given as its bytes or its URL");
}

function bundleOf(recognizer) {
  if (!bundles.has(recognizer)) throw new Error("this is not an open recognizer; get one from Recognizer.load");
  return bundles.get(recognizer);
}

function formatOf(samples) {
  if (typeOf(samples) === "Int16Array") return INT16;
  if (typeOf(samples) === "Float32Array") return FLOAT;
  throw new Error("samples must be a Float32Array or an Int16Array");
}

// C checks the range, but would be handed any other value as some 32-bit integer.
function checkRate(rate) {
  if (typeof rate === "string") throw new Error(`the sample rate is the string "${rate}"; give a number`);
  if (rate !== (rate | 0)) throw new Error(`the sample rate is ${rate}; give a whole number of hertz`);
}

function packed({ endpoints, ...timeouts }) {
  const fields = new Float64Array(1 + TIMEOUTS.length);
  bytesOf(fields)[0] = !(endpoints ?? true);
  for (const [name, seconds] of Object.entries(timeouts)) {
    if (!TIMEOUTS.includes(name)) throw new Error(`there is no option ${name}; use endpoints, ${TIMEOUTS.join(", ")}`);
    if (seconds === undefined || seconds === null) continue;
    if (!(seconds > 0)) throw new Error(`${name} is ${seconds}; give seconds above zero, or Infinity to wait for ever`);
    fields[1 + TIMEOUTS.indexOf(name)] = seconds;
  }
  return fields;
}

// The module's memory. Any call may move it, so no view of it is kept.

const memory = () => new DataView(c.HEAPU8.buffer);
const pointerAt = (address) => memory().getUint32(address, true);
const resultAt = (result) => JSON.parse(c.UTF8ToString(pointerAt(result + RESULT_JSON)));

function copyOf(data) {
  const copy = data.byteLength < 2 ** 31 && c._malloc(data.byteLength || 1);
  if (!copy) throw new Error("there is no memory left; close the recognizers and streams that are not in use");
  c.HEAPU8.set(bytesOf(data), copy);
  return copy;
}

function withCopy(data, use) {
  const copy = copyOf(data);
  try {
    return use(copy);
  } finally {
    c._free(copy);
  }
}

// Calls a function whose last parameter is an atros_error.
function checked(call, ...parameters) {
  return withCopy(new Uint8Array(ERROR_BYTES), (error) => {
    const handle = call(...parameters, error);
    if (!handle) throw new Error(c.UTF8ToString(error));
    return handle;
  });
}
