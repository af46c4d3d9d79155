/** For a page with an enrolment form or recovery codes. The script never reloads the page. */
export const FACTOR_ASSETS = { script: 'factors.js', stylesheet: 'factors.css' } as const;

export const FACTOR_FILES: readonly string[] = [...Object.values(FACTOR_ASSETS), 'passkeys.js', 'recovery-codes.js'];
