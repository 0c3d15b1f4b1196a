// What each reason for a rejection means to the person who spoke, and what to do about it.

const EXPLANATIONS = [
  [/^no speech was heard/, "Nothing stood out from the background. Check the microphone, or come closer."],
  [/^there are no words/, "Type some words."],
  [/^no sentence was completed/, "The speech was cut short, or it is not in the task. Try one of its sentences."],
  [/^the sentence stops/, "This is only the start of a sentence in the task. Finish it."],
  [/^it could also have been/, "Two meanings sound nearly alike, and a guess could be wrong. Say it again."],
  [/^the sound does not fit/, "These are the closest words in the task, but you probably said something else."],
  [/^these words have more than one/, "The task gives these words two meanings. Reword one of them in the task."],
  [/^this is outside what the task learnt/, "None of the task's examples was like this. Use other words."],
  [/^a negation such as|was heard (where|before) /, "Accepting this might do the opposite of what you asked."],
  [/^the word .* was not heard/, "The task needs that word. Say it clearly, or make it optional in the task."],
  [/^no words were heard for/, "That slot takes free text, and cannot be empty."],
  [/^heard \d+ commands/, "Give one command at a time, or raise max_commands in the task's settings."],
  [/^what follows .* is no command/, "This may be a question or a remark, so it is not taken as a command."],
  [/correction/, "This seemed to hold a correction, or it is not in the task. Give the sentence in one go."],
  [/ does not fit (at|after) /, "The task has no sentence with that word there. Use another, or add it to the task."],
  [/^the (task never saw|translation would)|may be a slot's value/, "Some meaning could be lost. Use other words."],
  [/^heard .*; expected|^that |no such|^a (number|duration|letter) /, "The slot cannot take that value. Give another."],
];
const OTHERWISE = "The task does not allow this as it stands. Try one of its sentences.";

export const explain = (reason) => EXPLANATIONS.find(([pattern]) => pattern.test(reason))?.[1] ?? OTHERWISE;
