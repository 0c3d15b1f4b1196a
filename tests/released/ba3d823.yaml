# The interface of the release ba3d823 (0.1.0). Never change this file; a later release adds its own.

exports:
  atros:
    [AtrosError, AtrosWarning, Entity, Event, Lattice, Link, Model, Phone, Profile, Recognizer, Result, Stream, Task,
     Word, align]

bases:
  atros.AtrosError: builtins.Exception
  atros.AtrosWarning: builtins.UserWarning

# Fields and properties. Those that the manual does not name, such as the arrays of a model, may change.
attributes:
  atros.AtrosError: [cause, path, line]
  atros.Entity: [slot, text, value, start, end, confidence]
  atros.Event: [kind, result, time]
  atros.Lattice: [times, source, target, word, output, acoustic, language, words, outputs, language_weight, posteriors]
  atros.Link: [token, sources, copied]
  atros.Model: [fillers, senones]
  atros.Phone: [phone, start, end]
  atros.Profile: [methods]
  atros.Recognizer: [task, model]
  atros.Result:
    [text, accepted, confidence, words, intent, slots, entities, translation, alignment, labels, complete, reason,
     start, duration, speaker, telephone, audio, alternatives, lattice, counters]
  atros.Word: [word, start, end, confidence, phones]
  read_corpus(): [utterances, skipped]
  read_corpus().utterances[0]: [id, audio, text, speaker]

# A default is written as `...`: there must be one, but its value may change.
signatures:
  atros.align: audio, text, model=..., *, sample_rate=..., channel=...
  atros.AtrosError: cause, path=..., line=...
  atros.Lattice.confusions: self
  atros.Lattice.load: path
  atros.Lattice.paths: self, by_meaning=...
  atros.Lattice.pruned: self, beam
  atros.Lattice.save: self, path
  atros.Lattice.texts: self, count=...
  atros.Model.for_scores: outputs, silence, lexicon, *, frame_seconds, ctc=...
  atros.Model.load: source=..., lexicon=...
  atros.Model.save: self, path
  atros.Profile.load: source
  atros.Profile.save: self, path
  atros.Recognizer: task, model=..., *, lexicon=..., profile=..., rescore=..., **settings
  atros.Recognizer.adapt: self, recordings, texts=..., *, sample_rate=..., channel=..., methods=...
  atros.Recognizer.decode: self, audio, *, sample_rate=..., channel=...
  atros.Recognizer.decode_long: self, audio, *, sample_rate=..., channel=...
  atros.Recognizer.decode_scores: self, scores
  atros.Recognizer.decode_speaker: self, recordings, *, sample_rate=..., channel=...
  atros.Recognizer.stream:
    self, sample_rate=..., *, channel=..., wake=..., profile=..., endpoints=..., complete_timeout=...,
    incomplete_timeout=..., no_input_timeout=..., max_speech_timeout=...
  atros.Result.to_dict: self
  atros.Stream.async_events: self, chunks
  atros.Stream.events: self, chunks
  atros.Stream.feed: self, chunk
  atros.Stream.finish: self
  atros.Stream.switch: self, task=..., *, intents=..., slots=..., awake=...
  atros.Task.from_keywords: phrases, language=...
  atros.Task.from_yaml: text
  atros.Task.load: source
  atros.Task.parse: self, text
  atros.Task.sample: self, count=..., seed=...
  atros.Task.save: self, path
  atros.Task.with_intents: self, intents
  atros.Task.with_slots: self, lists
  atros.formats.corpora.read_corpus: path
  atros.formats.sphinx_wheel.dictionary_path: ""
  atros.training.ngrams.estimate: sentences, order=..., smoothing=..., prune=..., *, unknown=..., vocabulary=...

literals:
  atros.Event.kind: [wake, speech_start, barge_in, partial, final, no_match, no_input]

# The keys of `to_dict()`. Here and below, `words.start` is the key `start` in `words`, or in its items.
dictionaries:
  atros.Result:
    [text, accepted, confidence, words, intent, slots, entities, translation, alignment, labels, complete, reason,
     start, duration, alternatives, words.word, words.start, words.end, words.confidence, entities.slot, entities.text,
     entities.value, entities.start, entities.end, entities.confidence]

# Each with a value that it must take, as a keyword and from --set.
settings:
  sensitivity: 0.5
  language_weight: 8.0
  word_penalty: 0.0
  silence_penalty: 5.0
  filler_penalty: 60.0
  aside_penalty: 50.0
  phone_penalty: 10.0
  beam: 110.0
  phone_beam: 90.0
  word_beam: 65.0
  lattice_beam: 40.0
  nbest: 0
  max_active: 3000
  language_look_ahead: true
  word_look_ahead: 0.0
  phone_look_ahead: 0
  phone_look_ahead_weight: 1.0
  quiet_db: 25.0
  density_beam: 5.0
  best_gaussian: false
  tree_cache_mb: 16.0

# `...` marks what may be given more than once.
commands:
  atros:
    requires: []
    takes: [--version, -h, --help]
  atros adapt:
    requires: [argument 1, --output]
    takes:
      [argument 1, argument 1..., -o VALUE, --output VALUE, --task VALUE, --model VALUE, --lexicon VALUE,
       --lexicon VALUE..., --method VALUE, --method VALUE..., --method vtln, --method fmllr, --method mllr,
       --method map, --rate VALUE, --channel VALUE, -h, --help]
  atros align:
    requires: [argument 1]
    takes:
      [argument 1, argument 1..., --text VALUE, --phones, --model VALUE, --lexicon VALUE, --lexicon VALUE...,
       --rate VALUE, --channel VALUE, -j VALUE, --jobs VALUE, --json, --format VALUE, --format ctm, --format textgrid,
       -o VALUE, --output VALUE, -h, --help]
  atros compile:
    requires: [argument 1, --output]
    takes: [argument 1, -o VALUE, --output VALUE, -h, --help]
  atros convert:
    requires: [argument 1, argument 2]
    takes:
      [argument 1, argument 2, --to VALUE, --to atros, --to htk, --to htk-binary, --to htk-features, --to npy,
       --to htk-dict, --to mlf, --to manifest, --to slf, --to jsgf, --to arpa, --to openfst, --to dot, --to svg,
       --config VALUE, --model VALUE, --lexicon VALUE, --lexicon VALUE..., --rate VALUE, -h, --help]
  atros decode:
    requires: [argument 1, argument 2]
    takes:
      [argument 1, argument 2, argument 2..., --model VALUE, --lexicon VALUE, --lexicon VALUE..., --profile VALUE,
       --sensitivity VALUE, --beam VALUE, --max-active VALUE, --set VALUE, --set VALUE..., --nbest VALUE,
       --rescore VALUE, --rate VALUE, --channel VALUE, --wake VALUE, --wake VALUE..., --timeout VALUE,
       --timeout VALUE..., --adapt, --segment, -j VALUE, --jobs VALUE, --cluster VALUE, --json, --format VALUE,
       --format ctm, --format srt, --format vtt, -o VALUE, --output VALUE, --lattices VALUE, --counters, -h, --help]
  atros eval:
    requires: [argument 1, argument 2]
    takes:
      [argument 1, argument 2, --model VALUE, --lexicon VALUE, --lexicon VALUE..., --profile VALUE, --sensitivity VALUE,
       --beam VALUE, --max-active VALUE, --set VALUE, --set VALUE..., --text, --worst VALUE, --reliability VALUE,
       --nbest VALUE, --rescore VALUE, --rate VALUE, --channel VALUE, --adapt, --segment, -j VALUE, --jobs VALUE,
       --cluster VALUE, --json, --counters, -h, --help]
  atros learn:
    requires: []
    takes: [-h, --help]
  atros listen:
    requires: [argument 1]
    takes:
      [argument 1, --model VALUE, --lexicon VALUE, --lexicon VALUE..., --profile VALUE, --sensitivity VALUE,
       --beam VALUE, --max-active VALUE, --set VALUE, --set VALUE..., --device VALUE, --devices, --channel VALUE,
       --wake VALUE, --wake VALUE..., --timeout VALUE, --timeout VALUE..., --json, -h, --help]
  atros parse:
    requires: [argument 1]
    takes: [argument 1, argument 2, argument 2..., --json, -h, --help]
  atros sample:
    requires: [argument 1]
    takes: [argument 1, -n VALUE, --count VALUE, --seed VALUE, --json, -h, --help]
  atros serve:
    requires: [argument 1]
    takes:
      [argument 1, argument 2, argument 2..., --model VALUE, --lexicon VALUE, --lexicon VALUE..., --profile VALUE,
       --sensitivity VALUE, --beam VALUE, --max-active VALUE, --set VALUE, --set VALUE..., --host VALUE, --port VALUE,
       --wyoming-port VALUE, --token VALUE, --max-streams VALUE, --max-upload VALUE, --max-duration VALUE,
       --max-task VALUE, --idle-timeout VALUE, -h, --help]
  atros train:
    requires: [argument 1, --output]
    takes:
      [argument 1, argument 1..., -o VALUE, --output VALUE, --lexicon VALUE, --lexicon VALUE..., --language VALUE,
       --last-stage VALUE, --last-stage mono, --last-stage tri, --last-stage lda, --last-stage sat, --last-stage mmi,
       --senones VALUE, --gaussians VALUE, --states VALUE, --skips, --baum-welch, --neural, --from VALUE, --noise VALUE,
       --noise VALUE..., --epochs VALUE, --width VALUE, -j VALUE, --jobs VALUE, --cluster VALUE, --keep, -h, --help]
  atros tune:
    requires: [argument 1, argument 2]
    takes:
      [argument 1, argument 2, --model VALUE, --lexicon VALUE, --lexicon VALUE..., --profile VALUE, --sensitivity VALUE,
       --beam VALUE, --max-active VALUE, --set VALUE, --set VALUE..., -o VALUE, --output VALUE, --dry-run, --rate VALUE,
       --channel VALUE, -j VALUE, --jobs VALUE, --json, -h, --help]
  atros learn g2p:
    requires: [argument 1, --output]
    takes:
      [argument 1, argument 1..., -o VALUE, --output VALUE, --order VALUE, --prune VALUE, --holdout VALUE, -h, --help]
  atros learn ngram:
    requires: [argument 1, --output]
    takes:
      [argument 1, argument 1..., -o VALUE, --output VALUE, --order VALUE, --smoothing VALUE, --smoothing kneser-ney,
       --smoothing katz, --smoothing witten-bell, --prune VALUE, --category VALUE, --category VALUE..., --unknown,
       --language VALUE, --test VALUE, -h, --help]
  atros learn tagger:
    requires: [argument 1, --output]
    takes:
      [argument 1, argument 1..., -o VALUE, --output VALUE, --order VALUE, --epochs VALUE, --category VALUE,
       --category VALUE..., --language VALUE, -h, --help]
  atros learn translator:
    requires: [argument 1, --output, --language]
    takes:
      [argument 1, argument 1..., -o VALUE, --output VALUE, --language VALUE, --method VALUE, --method giati,
       --method ostia, --order VALUE, --categories VALUE, --find-categories, --no-find-categories, -h, --help]

# For the commands below, beside the two recordings that they name. The labels are wrong, to give mistakes to list.
files:
  home.jsonl: |
    {"audio": "synthetic-timer.flac", "text": "set a timer for two minutes", "intent": "startTimer", "slots": {"minutes": 2}}
  hotel.jsonl: |
    {"audio": "synthetic-room.flac", "translation": "¿Tienen una habitación tranquila?"}

# The keys of the JSON that each command prints.
printed:
  atros decode tasks/home synthetic-timer.flac --json --counters --nbest 2:
    [id, text, accepted, confidence, words, intent, slots, entities, translation, alignment, labels, complete, reason,
     start, duration, alternatives, counters, words.word, words.start, words.end, words.confidence, entities.slot,
     entities.text, entities.value, entities.start, entities.end, entities.confidence, alternatives.text,
     alternatives.accepted, alternatives.confidence, alternatives.words, alternatives.intent, alternatives.slots,
     alternatives.entities, alternatives.translation, alternatives.alignment, alternatives.labels,
     alternatives.complete, alternatives.reason, alternatives.start, alternatives.duration, alternatives.alternatives,
     counters.frames, counters.hmms_updated, counters.most_hmms_kept, counters.senone_blocks, counters.word_ends,
     counters.trees_built, counters.trees_dropped, counters.most_tree_bytes, alternatives.words.word,
     alternatives.words.start, alternatives.words.end, alternatives.words.confidence, alternatives.entities.slot,
     alternatives.entities.text, alternatives.entities.value, alternatives.entities.start, alternatives.entities.end,
     alternatives.entities.confidence]
  atros decode tasks/home synthetic-timer.flac --json --segment:
    [id, text, accepted, confidence, words, intent, slots, entities, translation, alignment, labels, complete, reason,
     start, duration, speaker, telephone, alternatives, words.word, words.start, words.end, words.confidence,
     entities.slot, entities.text, entities.value, entities.start, entities.end, entities.confidence]
  atros decode tasks/hotel synthetic-room.flac --json:
    [id, text, accepted, confidence, words, intent, slots, entities, translation, alignment, labels, complete, reason,
     start, duration, alternatives, words.word, words.start, words.end, words.confidence, alignment.token,
     alignment.sources, alignment.copied]
  atros decode tasks/home missing.wav --json: [id, error]
  atros listen tasks/home --json --timeout complete=0.5 --timeout incomplete=1:
    [id, text, accepted, confidence, words, intent, slots, entities, translation, alignment, labels, complete, reason,
     start, duration, alternatives, words.word, words.start, words.end, words.confidence, entities.slot, entities.text,
     entities.value, entities.start, entities.end, entities.confidence]
  atros listen tasks/home --json --timeout no_input=9 --timeout max_speech=9:
    [id, text, accepted, confidence, words, intent, slots, entities, translation, alignment, labels, complete, reason,
     start, duration, alternatives, words.word, words.start, words.end, words.confidence, entities.slot, entities.text,
     entities.value, entities.start, entities.end, entities.confidence]
  atros align home.jsonl --json:
    [id, text, accepted, confidence, words, intent, slots, entities, translation, alignment, labels, complete, reason,
     start, duration, alternatives, words.word, words.start, words.end, words.confidence, words.phones,
     words.phones.phone, words.phones.start, words.phones.end]
  atros align missing.wav --text go --json: [id, error]
  atros parse tasks/home "turn on the lamp" --json:
    [id, text, accepted, confidence, words, intent, slots, entities, translation, alignment, labels, complete, reason,
     start, duration, alternatives, words.word, words.start, words.end, words.confidence, entities.slot, entities.text,
     entities.value, entities.start, entities.end, entities.confidence]
  atros parse tasks/home hotel.jsonl --json: [id, error]
  atros sample tasks/home -n 20 --seed 1 --json:
    [id, text, accepted, confidence, words, intent, slots, entities, translation, alignment, labels, complete, reason,
     start, duration, alternatives, words.word, words.start, words.end, words.confidence, entities.slot, entities.text,
     entities.value, entities.start, entities.end, entities.confidence]
  atros eval tasks/home home.jsonl --json --counters --nbest 2:
    [utterances, rejected, wer, words, substitutions, insertions, deletions, oracle_wer, sentence_accuracy,
     confidence_eer, frame_accuracy, intent_accuracy, slot_f1, slot_precision, slot_recall, audio_seconds,
     real_time_factor, failed, worst, counters, worst.id, worst.errors, worst.expected, worst.found, counters.frames,
     counters.hmms_updated, counters.most_hmms_kept, counters.senone_blocks, counters.word_ends, counters.trees_built,
     counters.trees_dropped, counters.most_tree_bytes]
  atros eval tasks/home home.jsonl --json --text:
    [utterances, rejected, frame_accuracy, intent_accuracy, slot_f1, slot_precision, slot_recall, failed, worst]
  atros eval tasks/hotel hotel.jsonl --json:
    [utterances, rejected, translation_wer, bleu, audio_seconds, real_time_factor, failed, worst, worst.id,
     worst.errors, worst.expected, worst.found]
  atros tune tasks/home home.jsonl --json --dry-run:
    [utterances, failed, counted, before, after, held, notes, before.language_weight, before.word_penalty, before.beam,
     before.phone_beam, before.word_beam, before.max_active, before.sensitivity, before.errors, before.wrongly_rejected,
     before.wrongly_accepted, before.hmms_a_frame, after.language_weight, after.word_penalty, after.beam,
     after.phone_beam, after.word_beam, after.max_active, after.sensitivity, after.errors, after.wrongly_rejected,
     after.wrongly_accepted, after.hmms_a_frame]

# What follows `?` in a POST is its form.
http:
  GET /:
    status: 200
    keys: []
  GET /health:
    status: 200
    keys: [status, streams, max_streams]
  GET /v1/models:
    status: 200
    keys: [object, data, data.object, data.created, data.owned_by, data.id, data.source]
  GET /v1/models/home:
    status: 200
    keys: [object, created, owned_by, id, source]
  GET /v1/models/missing:
    status: 404
    keys: [error, error.message, error.type, error.param, error.code]
  POST /v1/audio/transcriptions?file=tasks/home/synthetic-timer.flac:
    status: 200
    keys:
      [text, accepted, confidence, reason, intent, slots, entities, labels, translation, words, guess, warnings,
       entities.slot, entities.text, entities.value, entities.start, entities.end, entities.confidence, words.word,
       words.start, words.end, words.confidence]
  POST /v1/audio/transcriptions?file=tasks/home/synthetic-timer.flac&response_format=json:
    status: 200
    keys:
      [text, accepted, confidence, reason, intent, slots, entities, labels, translation, words, guess, warnings,
       entities.slot, entities.text, entities.value, entities.start, entities.end, entities.confidence, words.word,
       words.start, words.end, words.confidence]
  POST /v1/audio/transcriptions?file=tasks/home/synthetic-timer.flac&response_format=verbose_json:
    status: 200
    keys:
      [text, accepted, confidence, reason, intent, slots, entities, labels, translation, words, guess, warnings,
       language, duration, segments, entities.slot, entities.text, entities.value, entities.start, entities.end,
       entities.confidence, words.word, words.start, words.end, words.confidence, segments.id, segments.text,
       segments.avg_logprob, segments.start, segments.end, segments.seek, segments.tokens, segments.temperature,
       segments.compression_ratio, segments.no_speech_prob]
  POST /v1/audio/transcriptions?file=tasks/home/synthetic-timer.flac&response_format=text:
    status: 200
    keys: []
  POST /v1/audio/transcriptions?file=tasks/home/synthetic-timer.flac&response_format=srt:
    status: 200
    keys: []
  POST /v1/audio/transcriptions?file=tasks/home/synthetic-timer.flac&response_format=vtt:
    status: 200
    keys: []
  POST /v1/audio/transcriptions?file=tasks/home/synthetic-timer.flac&stream=true:
    status: 200
    keys:
      [type, delta, text, accepted, confidence, reason, intent, slots, entities, labels, translation, words, guess,
       warnings, entities.slot, entities.text, entities.value, entities.start, entities.end, entities.confidence,
       words.word, words.start, words.end, words.confidence]
  POST /v1/audio/transcriptions?file=tasks/home/synthetic-timer.flac&model=missing:
    status: 404
    keys: [error, error.message, error.type, error.param, error.code]
  POST /v1/audio/transcriptions?file=tasks/home/synthetic-timer.flac&task=unreadable:
    status: 400
    keys: [error, error.message, error.type, error.param, error.code]
  POST /v1/audio/translations?file=tasks/hotel/synthetic-room.flac&model=hotel:
    status: 200
    keys:
      [text, accepted, confidence, reason, intent, slots, entities, labels, translation, words, guess, warnings,
       words.word, words.start, words.end, words.confidence]

# The first reply to these messages. A list is the audio of those recordings, in one message.
vosk:
  a final result:
    path: /
    send:
      - {config: {sample_rate: 16000, words: true}}
      - [tasks/home/synthetic-timer.flac]
    keys:
      [text, result, accepted, confidence, reason, intent, slots, entities, labels, translation, words, guess, warnings,
       events, result.word, result.start, result.end, result.conf, entities.slot, entities.text, entities.value,
       entities.start, entities.end, entities.confidence, words.word, words.start, words.end, words.confidence]
  a partial result:
    path: /
    send:
      - {config: {sample_rate: 16000}}
      - []
    keys: [partial, slots, translation, events]
  a task named in the path:
    path: /hotel
    send:
      - {config: {sample_rate: 16000}}
      - [tasks/hotel/synthetic-room.flac]
    keys:
      [text, result, accepted, confidence, reason, intent, slots, entities, labels, translation, words, guess, warnings,
       events, result.word, result.start, result.end, result.conf, words.word, words.start, words.end, words.confidence]
  a task named in the config:
    path: /
    send:
      - {config: {sample_rate: 16000, model: hotel}}
      - [tasks/hotel/synthetic-room.flac]
    keys:
      [text, result, accepted, confidence, reason, intent, slots, entities, labels, translation, words, guess, warnings,
       events, result.word, result.start, result.end, result.conf, words.word, words.start, words.end, words.confidence]
  alternatives:
    path: /
    send:
      - {config: {sample_rate: 16000, max_alternatives: 2}}
      - [tasks/home/synthetic-timer.flac]
    keys:
      [alternatives, accepted, confidence, reason, intent, slots, entities, labels, translation, words, guess, warnings,
       events, alternatives.text, alternatives.result, alternatives.confidence, alternatives.intent, alternatives.slots,
       alternatives.translation, entities.slot, entities.text, entities.value, entities.start, entities.end,
       entities.confidence, words.word, words.start, words.end, words.confidence, alternatives.result.word,
       alternatives.result.start, alternatives.result.end, alternatives.result.conf]
  two utterances:
    path: /
    send:
      - {config: {sample_rate: 16000}}
      - [tasks/home/synthetic-lamp.flac, tasks/home/synthetic-timer.flac]
    keys:
      [text, result, earlier, accepted, confidence, reason, intent, slots, entities, labels, translation, words, guess,
       warnings, events, result.word, result.start, result.end, result.conf, earlier.accepted, earlier.confidence,
       earlier.reason, earlier.intent, earlier.slots, earlier.entities, earlier.labels, earlier.translation,
       earlier.words, earlier.guess, earlier.warnings, entities.slot, entities.text, entities.value, entities.start,
       entities.end, entities.confidence, words.word, words.start, words.end, words.confidence, earlier.entities.slot,
       earlier.entities.text, earlier.entities.value, earlier.entities.start, earlier.entities.end,
       earlier.entities.confidence, earlier.words.word, earlier.words.start, earlier.words.end,
       earlier.words.confidence]
  reset:
    path: /
    send:
      - {reset: 1}
    keys: [text, accepted, confidence, reason, intent, slots, entities, labels, translation, words, guess, warnings]
  eof:
    path: /
    send:
      - {eof: 1}
    keys: [text, accepted, confidence, reason, intent, slots, entities, labels, translation, words, guess, warnings]
  a bad phrase_list:
    path: /
    send:
      - {config: {phrase_list: 1}}
    keys: [error, code]
  a bad task:
    path: /
    send:
      - {config: {task: 1}}
    keys: [error, code]

# The first reply to these events.
wyoming:
  describe:
    send:
      - {type: describe}
    reply: info
    keys:
      [asr, intent, asr.name, asr.attribution, asr.installed, asr.description, asr.version, asr.models, intent.name,
       intent.attribution, intent.installed, intent.description, intent.version, intent.models, asr.models.name,
       asr.models.attribution, asr.models.installed, asr.models.description, asr.models.version, asr.models.languages,
       intent.models.name, intent.models.attribution, intent.models.installed, intent.models.description,
       intent.models.version, intent.models.languages]
  ping:
    send:
      - {type: ping, data: {text: hello}}
    reply: pong
    keys: [text]
  transcribe:
    send:
      - {type: transcribe, data: {name: home}}
      - {type: audio-start, data: {rate: 16000, width: 2, channels: 1}}
      - {type: audio-chunk, data: {rate: 16000, width: 2, channels: 1}, audio: tasks/home/synthetic-timer.flac}
      - {type: audio-stop}
    reply: transcript
    keys: [text, language]
  recognize:
    send:
      - {type: recognize, data: {text: turn on the lamp}}
    reply: intent
    keys: [name, entities, entities.name, entities.value]
  transcript:
    send:
      - {type: transcript, data: {text: turn on the lamp}}
    reply: intent
    keys: [name, entities, entities.name, entities.value]
  not recognized:
    send:
      - {type: recognize, data: {text: sing}}
    reply: not-recognized
    keys: []
  a refusal:
    send:
      - {type: transcribe, data: {name: missing}}
    reply: error
    keys: [text, code]

# Tables of pyproject.toml.
package:
  optional-dependencies: [sphinx, plot, train, eval, cluster, mic, serve, all, fuzz, dev]
  scripts: [atros]

environment:
  ATROS_CACHE: moves_the_cache
  ATROS_TOKEN: locks_the_server
