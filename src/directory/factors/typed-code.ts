const MAX_TYPED_LENGTH = 100;

/** Without spaces, dashes and the invisible marks that pasting brings, and with full-width characters narrowed. */
export function tidyCode(typed: string): string {
  return typed.length > MAX_TYPED_LENGTH ? '' : typed.normalize('NFKC').replace(/[\s\p{Dash}\p{Cf}]/gu, '');
}
