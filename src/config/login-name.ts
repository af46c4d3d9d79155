/** The form in which usernames and email addresses are compared: case, Unicode form and invisible marks aside. */
export function foldLoginName(name: string): string {
  // Upper case first, so that ß meets ss and a final sigma meets the other one.
  return name
    .replace(/\p{Default_Ignorable_Code_Point}/gu, '')
    .trim()
    .normalize('NFKC')
    .toLowerCase()
    .toUpperCase()
    .toLowerCase()
    .normalize('NFKC');
}
