const posixWord = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** cmd.exe knows no single quotes, and PowerShell splits a bare word at its commas. */
const windowsWord = (word: string): string => (/^[\w+=:.\\/-]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`);

/** Words as this system's shell must be given them, for a command that the user may paste. */
export function shellWords(words: string[], platform = process.platform): string {
  return words.map(platform === "win32" ? windowsWord : posixWord).join(" ");
}
