const READ_FAULTS: Record<string, string> = {
  EACCES: 'this user has no permission to read it',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of its path is not a folder',
};

export function faultCodeOf(error: unknown): string {
  return typeof error === 'object' && error && 'code' in error ? String(error.code) : 'unknown error';
}

/** Why a file cannot be read, in words where the code is a common one. */
export function readFault(code: string): string {
  return READ_FAULTS[code] ?? code;
}
