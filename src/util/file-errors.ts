import { getSystemErrorMap } from 'node:util';

const BELOW_A_FILE = 'a part of the path is a file, not a folder';

/** Why a file could not be used, without the code, the call and the path that Node puts around it. */
export function reasonOf(error: unknown): string {
  const { code, syscall, errno, message } = Object(error);
  if (code === 'EISDIR') return 'it is a folder';
  if (code === 'ENOTDIR' || (code === 'EEXIST' && syscall === 'mkdir')) return BELOW_A_FILE;
  return getSystemErrorMap().get(errno)?.[1] ?? String(message ?? error);
}
