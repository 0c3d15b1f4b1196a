/** Mono audio. Floats run from -1 to 1. */
export type Samples = Float32Array | Int16Array;

/** A task and a model, as `atros bundle` links them. Whatever fails throws an `Error` that gives the cause. */
export class Recognizer {
  private constructor();
  /** Open a bundle from its bytes or its URL. In Node, a path will do too. */
  static load(bundle: ArrayBuffer | ArrayBufferView | URL | string): Promise<Recognizer>;
  /** Recognise one utterance. The rate is in hertz, and need not be the model's. */
  decode(samples: Samples, sampleRate: number): Result;
  /** Start a stream, for audio that arrives in chunks. */
  stream(sampleRate: number, options?: StreamOptions): Stream;
  /** Free the memory. Streams that have used this recognizer keep it until they end. */
  close(): void;
}

/** The timeouts are in seconds, and `Infinity` waits for ever. Their defaults are as in Python. */
export interface StreamOptions {
  /** If false, all the audio is one utterance, as for push-to-talk. */
  endpoints?: boolean;
  completeTimeout?: number | null;
  incompleteTimeout?: number | null;
  noInputTimeout?: number | null;
  maxSpeechTimeout?: number | null;
}

/** Finds and recognises the utterances in live audio. */
export interface Stream {
  /** Take the next audio, of any length, and return the events that it caused. */
  feed(samples: Samples): Event[];
  /** End the audio, close the stream, and return the events of the utterance that was still open. */
  finish(): Event[];
  /** Listen for another task. With `awake`, the next utterance needs no wake phrase. */
  switch(recognizer: Recognizer, options?: { awake?: boolean }): void;
  /** Free the memory, and drop any open utterance. */
  close(): void;
}

export interface Event {
  kind: "wake" | "speech_start" | "barge_in" | "partial" | "final" | "no_match" | "no_input";
  result: Result;
  /** How much of the stream had been fed when it became known, in seconds. */
  time: number;
}

/** As `atros decode --json` prints it, without the id. Times are in seconds. */
export interface Result {
  /** The words, or the best guess if rejected. */
  text: string;
  /** If false, the result has a `reason`, and must not be acted on. */
  accepted: boolean;
  reason: string | null;
  confidence: number;
  words: { word: string; start: number; end: number; confidence: number }[];
  intent: string | null;
  slots: Record<string, unknown>;
  commands: { intent: string | null; slots: Record<string, unknown> }[];
  entities: {
    slot: string;
    text: string;
    value: unknown;
    start: number | null;
    end: number | null;
    confidence: number;
    ambiguous: boolean;
  }[];
  translation: string | null;
  alignment: { token: string; sources: number[]; copied: boolean }[];
  labels: string[];
  complete: boolean;
  start: number;
  duration: number;
  alternatives: Result[];
}
