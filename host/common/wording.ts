/** On one line, with no terminal control codes. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, " ");

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
