# Payments, balances and cards. examples/bank.py is a dialogue that uses it.
language: en

intents:
  pay:
    - "(pay | send) {amount} to {payee} [[on] {day}] [with the (note | message) {note}]"
    - "(pay | send) {payee} {amount} [[on] {day}] [with the (note | message) {note}]"
  transfer:
    - "(move | transfer) {amount} from [my] {account:source} [account] to [my] {account:target} [account]"
  getBalance:
    - "(what is | what's | check) my [{account}] balance"
    - "how much [money] (is | do I have) in my {account} [account]"
  blockCard:
    - "(block | freeze) my card [number {card}]"
  findPayment:
    - "(find | look up) [the] payment [with the reference] {reference}"
  bookCall:
    - "call me [back] [[on] {day}] at {hour}"

slots:
  amount: {type: money}
  payee: [Anna, Robert, Maria, {say: (the | my) landlord, value: landlord}]
  account: [savings, {say: checking | current, value: checking}]
  day: {type: date}
  hour: {type: time}
  card: {type: digits, length: 16, checksum: luhn}
  reference: {type: code, pattern: AA9999}
  note: {type: text}
