const REASONS = new Map([
  ['EACCES', 'permission is denied. Check the owner and mode of the file and its folder'],
  ['EPERM', 'the operation is not permitted. Check the owner and mode of the file and its folder'],
  ['EROFS', 'the file system is read-only'],
  ['ENOSPC', 'the disk is full'],
  ['ENOENT', 'it or its folder does not exist'],
  ['EISDIR', 'it is a folder'],
  ['ENOTDIR', 'a part of its path is not a folder'],
  ['EEXIST', 'a part of its path is not a folder'],
]);

export function fileErrorCode(error: unknown): string | undefined {
  const code = typeof error === 'object' && error !== null && 'code' in error ? error.code : undefined;
  return typeof code === 'string' ? code : undefined;
}

/** The second half of a sentence such as "Cannot write FILE: …". */
export function describeFileError(error: unknown): string {
  const code = fileErrorCode(error) ?? 'an unknown error';
  return REASONS.get(code) ?? `the system reports ${code}`;
}
