export const MAX_FILE_BYTES = 2 * 1024 * 1024;
export const MAX_DEPTH = 32;
/** Counted after aliases are expanded, as is `MAX_CHARACTERS`. */
export const MAX_VALUES = 200_000;
export const MAX_CHARACTERS = 8 * 1024 * 1024;
export const MAX_SECRET_LENGTH = 1024;
export const MAX_PROBLEMS_SHOWN = 100;
