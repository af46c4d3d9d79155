/** One argument for a POSIX shell or, on Windows, for PowerShell. */
export function quoted(word: string, platform: NodeJS.Platform): string {
  if (/^\w[\w:/=.%+-]*$|^\/[\w/.-]*$/.test(word)) return word;
  return `'${word.replaceAll("'", platform === 'win32' ? "''" : "'\\''")}'`;
}
