// HTTP/2's frames (RFC 9113, 4 and 6). Those that are sent are strings, with a character for each byte.

// biome-ignore format: a table
export const FRAME = {
  DATA: 0, HEADERS: 1, RST_STREAM: 3, SETTINGS: 4, PUSH_PROMISE: 5, PING: 6, GOAWAY: 7, WINDOW_UPDATE: 8, CONTINUATION: 9,
} as const;
export const FLAG = { END_STREAM: 1, ACK: 1, END_HEADERS: 4, PADDED: 8, PRIORITY: 0x20 } as const;
// biome-ignore format: a table
export const SETTING = {
  HEADER_TABLE_SIZE: 1, ENABLE_PUSH: 2, MAX_CONCURRENT_STREAMS: 3, INITIAL_WINDOW_SIZE: 4, MAX_HEADER_LIST_SIZE: 6,
} as const;

/** By their numbers. */
// biome-ignore format: a table
const ERROR_CODES = [
  'NO_ERROR', 'PROTOCOL_ERROR', 'INTERNAL_ERROR', 'FLOW_CONTROL_ERROR', 'SETTINGS_TIMEOUT', 'STREAM_CLOSED',
  'FRAME_SIZE_ERROR', 'REFUSED_STREAM', 'CANCEL', 'COMPRESSION_ERROR', 'CONNECT_ERROR', 'ENHANCE_YOUR_CALM',
  'INADEQUATE_SECURITY', 'HTTP_1_1_REQUIRED',
] as const;

export type ErrorCode = (typeof ERROR_CODES)[number];

/** What every peer takes, and all that we do. */
export const MAX_PAYLOAD = 16_384;
const HEADER_SIZE = 9;
/** The least and the most payload of the frames whose fields are read. */
const LENGTHS: Record<number, [number, number]> = {
  [FRAME.RST_STREAM]: [4, 4],
  [FRAME.PING]: [8, 8],
  [FRAME.GOAWAY]: [8, MAX_PAYLOAD],
  [FRAME.WINDOW_UPDATE]: [4, 4],
};

/** The server has broken the protocol, or says that we have. The message completes "it sent". */
export class ProtocolError extends Error {
  constructor(
    readonly errorCode: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export const uint32 = (value: number): string =>
  String.fromCharCode(value >>> 24, (value >>> 16) & 255, (value >>> 8) & 255, value & 255);

export const writeErrorCode = (code: ErrorCode): string => uint32(ERROR_CODES.indexOf(code));
export const readErrorCode = (payload: Buffer, at: number): ErrorCode =>
  ERROR_CODES[payload.readUInt32BE(at)] ?? 'INTERNAL_ERROR';
/** A stream's id, or a window's increment. */
export const readUint31 = (payload: Buffer, at: number): number => payload.readUInt32BE(at) & 0x7fffffff;

export function frame(type: number, flags: number, stream: number, payload = ''): string {
  return uint32((payload.length << 8) | type) + String.fromCharCode(flags) + uint32(stream) + payload;
}

export function headerFrames(stream: number, block: string, endsStream: boolean): string {
  let frames = '';
  for (let at = 0; at < block.length; at += MAX_PAYLOAD) {
    const flags =
      (at === 0 && endsStream ? FLAG.END_STREAM : 0) | (at + MAX_PAYLOAD < block.length ? 0 : FLAG.END_HEADERS);
    frames += frame(at === 0 ? FRAME.HEADERS : FRAME.CONTINUATION, flags, stream, block.slice(at, at + MAX_PAYLOAD));
  }
  return frames;
}

/** What a DATA or a HEADERS frame carries, without its padding and its priority. */
export function contentOf(type: number, flags: number, payload: Buffer): Buffer {
  const isPadded = (flags & FLAG.PADDED) !== 0;
  const start = Number(isPadded) + (type === FRAME.HEADERS && flags & FLAG.PRIORITY ? 5 : 0);
  if (start === 0) return payload;
  const end = payload.length - (isPadded ? (payload[0] ?? 0) : 0);
  if (end < start) throw new ProtocolError('PROTOCOL_ERROR', 'a frame that is shorter than its padding');
  return payload.subarray(start, end);
}

/** The payload holds only during the call. */
export type OnFrame = (type: number, flags: number, stream: number, payload: Buffer) => void;

/** Cuts a connection's bytes into frames. */
export class FrameReader {
  /** A frame of which only a part has come. */
  readonly #partial = Buffer.allocUnsafe(HEADER_SIZE + MAX_PAYLOAD);
  #filled = 0;

  constructor(private readonly onFrame: OnFrame) {}

  write(bytes: Buffer): void {
    const partial = this.#partial;
    for (let at = 0; at < bytes.length; ) {
      const size = this.#filled === 0 ? sizeAt(bytes, at, bytes.length) : sizeAt(partial, 0, this.#filled);
      if (this.#filled === 0 && at + size <= bytes.length) {
        this.#deliver(bytes, at, size);
        at += size;
        continue;
      }
      const copied = bytes.copy(partial, this.#filled, at, at + size - this.#filled);
      at += copied;
      this.#filled += copied;
      if (this.#filled < sizeAt(partial, 0, this.#filled)) continue;
      this.#deliver(partial, 0, this.#filled);
      this.#filled = 0;
    }
  }

  #deliver(bytes: Buffer, at: number, size: number): void {
    const type = bytes[at + 3] as number;
    const payload = bytes.subarray(at + HEADER_SIZE, at + size);
    const lengths = LENGTHS[type];
    const isWrong = lengths && (payload.length < lengths[0] || payload.length > lengths[1]);
    if (isWrong || (type === FRAME.SETTINGS && payload.length % 6 !== 0))
      throw new ProtocolError('FRAME_SIZE_ERROR', 'a frame of the wrong size');
    this.onFrame(type, bytes[at + 4] as number, readUint31(bytes, at + 5), payload);
  }
}

/** The size of the frame that starts here, or of its header while that is not whole. */
function sizeAt(bytes: Buffer, at: number, end: number): number {
  if (end - at < HEADER_SIZE) return HEADER_SIZE;
  const length = bytes.readUInt32BE(at) >>> 8;
  if (length > MAX_PAYLOAD) throw new ProtocolError('FRAME_SIZE_ERROR', 'something that is not a frame');
  return HEADER_SIZE + length;
}
