version: 2
intents:
  pay: ["pay {money} [on] {date} [at {time}]"]
  card: ["card {card}"]
  post: ["postcode {postcode}"]
  note: ["note {note}"]
  sing: ["mi {tune}"]
slots:
  card: {type: digits, length: 4, checksum: luhn}
  postcode: {type: code, pattern: "A9 9AA"}
  note: {type: text, phrases: [oat milk]}
  tune: {type: text, ngram: ../1/ngram.atros}
settings: {max_commands: 2, tolerance: 0.5, politeness: false, corrections: true}
