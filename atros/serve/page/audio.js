// Sound from a file or the microphone and to the speaker, as 16-bit mono samples.

export const RATE = 16000;

const toInt16 = (floats) => Int16Array.from(floats, (value) => 32767 * Math.max(-1, Math.min(1, value)));

export async function readRecording(file) {
  const sound = await new OfflineAudioContext(1, 1, RATE).decodeAudioData(await file.arrayBuffer()).catch(() => {
    throw new Error(`${file.name} is not audio that this browser can read.`);
  });
  const mixer = new OfflineAudioContext(1, sound.length, RATE);
  const source = new AudioBufferSourceNode(mixer, { buffer: sound });
  source.connect(mixer.destination);
  source.start();
  return toInt16((await mixer.startRendering()).getChannelData(0));
}

let speaker = null;

export function play(samples) {
  stopPlaying();
  if (!samples.length) return;
  const buffer = new AudioBuffer({ length: samples.length, sampleRate: RATE });
  buffer.copyToChannel(Float32Array.from(samples, (sample) => sample / 32768), 0);
  const context = (speaker = new AudioContext());
  const source = new AudioBufferSourceNode(context, { buffer });
  source.onended = () => speaker === context && stopPlaying();
  source.connect(context.destination);
  source.start();
}

export function stopPlaying() {
  speaker?.close();
  speaker = null;
}

// Returns the function that closes it.
export async function openMicrophone(onChunk) {
  if (!navigator.mediaDevices) throw new Error("A browser allows the microphone only on localhost or over HTTPS.");
  const context = new AudioContext({ sampleRate: RATE });
  let media;
  const close = () => {
    media?.getTracks().forEach((track) => track.stop());
    context.close();
  };
  try {
    await context.audioWorklet.addModule(new URL("capture.js", import.meta.url));
    const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
    media = await navigator.mediaDevices.getUserMedia({ audio });
    const mono = { channelCount: 1, channelCountMode: "explicit", numberOfOutputs: 0 };
    const capture = new AudioWorkletNode(context, "capture", mono);
    capture.port.onmessage = ({ data }) => media.active && onChunk(toInt16(data));
    context.createMediaStreamSource(media).connect(capture);
    return close;
  } catch (error) {
    close();
    throw new Error(`The microphone could not be opened: ${error.message}`);
  }
}

export function wav(samples) {
  const size = samples.byteLength;
  const format = [Uint16Array.of(1, 1), Uint32Array.of(RATE, 2 * RATE), Uint16Array.of(2, 16)];
  const header = ["RIFF", Uint32Array.of(36 + size), "WAVEfmt ", Uint32Array.of(16), ...format];
  return new Blob([...header, "data", Uint32Array.of(size), samples]);
}
