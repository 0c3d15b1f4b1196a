language: en
intents:
  scale:
    - say: "do <notes>"
      translation: "ut {note}"
  hold:
    - say: "mi {length}"
      slots: {loud: true}
      translation: "largo"
rules:
  notes: "{note} [mi]"
slots:
  note: [do, {say: re, value: 2}]
  length: [{say: dor, value: long}]
pronunciations:
  dor: D O R
ignore: [mi mi]
settings:
  sensitivity: 1
