// One buffer for document after document. A new one for each sets off full garbage collections.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

/** Gives room for so many bytes, in place of what it gave before. */
export type ReusedBuffer = (size: number) => Buffer;

export function createReusedBuffer(): ReusedBuffer {
  let buffer = Buffer.alloc(0);
  return (size) => {
    if (size > buffer.length) buffer = Buffer.allocUnsafe(size * 2);
    return buffer.subarray(0, size);
  };
}

/** A whole file, unless a part is named. */
export interface FileRange {
  path: string;
  start?: number;
  size?: number;
}

export function readInto(allocate: ReusedBuffer, { path, start = 0, size }: FileRange): Buffer {
  const file = openSync(path, 'r');
  try {
    const bytes = allocate(size ?? fstatSync(file).size);
    let length = 0;
    for (let read = 1; read > 0 && length < bytes.length; length += read) {
      read = readSync(file, bytes, length, bytes.length - length, start + length);
    }
    return bytes.subarray(0, length);
  } finally {
    closeSync(file);
  }
}
