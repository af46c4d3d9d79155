/** The form in which usernames and email addresses are compared: letter case and Unicode form make no difference. */
export function foldLoginName(name: string): string {
  // Upper case first, so that ß meets ss and a final sigma meets the other one.
  return name.trim().normalize('NFKC').toLowerCase().toUpperCase().toLowerCase().normalize('NFKC');
}
