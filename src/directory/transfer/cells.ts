// How text goes into a CSV cell and comes back. A leading apostrophe says "this is text, exactly as it stands".

const FORMULA = /^[=+\-@＝＋－＠]/;
const NO_VALUE = /^(NULL|\\N)$/;
const ROUNDED_NUMBER = /^(\d([.,]\d+)?E\+\d+|\d+\.0)$/i;

function needsMark(text: string): boolean {
  const bare = text.replace(/^'+/, '');
  return FORMULA.test(bare) || NO_VALUE.test(bare) || ROUNDED_NUMBER.test(bare) || bare !== bare.trim();
}

export function toCell(text: string): string {
  return needsMark(text) ? `'${text}` : text;
}

/** Undefined for an empty cell, and for what SQL tools write in place of one. */
export function fromCell(cell: string): string | undefined {
  if (cell.startsWith("'") && needsMark(cell)) return cell.slice(1);
  const text = cell.trim();
  return text === '' || NO_VALUE.test(text) ? undefined : text;
}

/** Such as 1.2E+11 or 12.0, which is what a spreadsheet or a data frame leaves of an id made of digits. */
export function isRoundedNumber(cell: string): boolean {
  return ROUNDED_NUMBER.test(cell.trim());
}
