// One HTTP/2 connection at the level of its frames: settings, flow control, and which stream a frame is for.
import type { Socket } from 'node:net';
import { MAX_HEAD_SIZE } from '../message.js';
import {
  contentOf,
  type ErrorCode,
  FLAG,
  FRAME,
  FrameReader,
  frame,
  headerFrames,
  MAX_PAYLOAD,
  ProtocolError,
  readErrorCode,
  readUint31,
  SETTING,
  uint32,
  writeErrorCode,
} from './frames.js';
import { EMPTY_TABLE, type Field, HeaderDecoder, TABLE_SIZE } from './hpack.js';

const PREFACE = 'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n';
const FIRST_WINDOW = 65_535;
/** So much of a body can still come after its reader has paused it. */
const STREAM_WINDOW = 1024 * 1024;
const SESSION_WINDOW = 16 * STREAM_WINDOW;
const USUAL_MAX_STREAMS = 100;
const LAST_STREAM_ID = 2 ** 31 - 1;
/** A server that asks for more answers than this without reading them would fill our memory. */
const MAX_UNREAD_ANSWERS = 1000;

/** Why a stream has ended before its response did. With neither `reset` nor `error`, the server has hung up. */
export interface Interruption {
  /** The server says that it has not acted on the request (RFC 9113, 8.7). */
  isUnprocessed: boolean;
  /** The code of the server's RST_STREAM or GOAWAY. */
  reset?: ErrorCode | undefined;
  /** Whether that code is about this stream, and not only about one that came later. */
  isBlamed?: boolean;
  /** A `ProtocolError`, or the socket's error. */
  error?: unknown;
}

export interface StreamListener {
  onHeaders(fields: Field[], isLast: boolean): void;
  /** The chunk holds only during the call. Answers false to pause the stream. */
  onData(chunk: Buffer): boolean;
  onEnd(): void;
  onInterrupted(how: Interruption): void;
}

interface Stream {
  id: number;
  listener: StreamListener;
  /** What is left to send of the request's body, and how much of that the server allows. */
  upload: Buffer | undefined;
  sendWindow: number;
  /** What has come since the last WINDOW_UPDATE. */
  received: number;
  isPaused: boolean;
}

const setting = (id: number, value: number): string => uint32(id).slice(2) + uint32(value);

export class Session {
  readonly #socket: Socket;
  readonly #streams = new Map<number, Stream>();
  readonly #decoder = new HeaderDecoder();
  /** A header block whose CONTINUATION frames are still to come. */
  #block: { id: number; flags: number; pieces: Buffer[]; size: number } | undefined;
  #nextId = 1;
  #maxStreams = USUAL_MAX_STREAMS;
  #firstSendWindow = FIRST_WINDOW;
  #sendWindow = FIRST_WINDOW;
  #received = 0;
  #tableUpdate = '';
  #isGoingAway = false;
  #unreadAnswers = 0;
  #unsent = '';

  constructor(socket: Socket) {
    this.#socket = socket;
    const reader = new FrameReader((type, flags, id, payload) => this.#onFrame(type, flags, id, payload));
    socket
      .on('data', (bytes: Buffer) => {
        try {
          reader.write(bytes);
        } catch (error) {
          this.close({ error });
        }
      })
      .on('error', (error) => this.close({ error }))
      .on('end', () => this.close())
      .on('close', () => this.close());
    const settings =
      setting(SETTING.ENABLE_PUSH, 0) +
      setting(SETTING.INITIAL_WINDOW_SIZE, STREAM_WINDOW) +
      setting(SETTING.MAX_HEADER_LIST_SIZE, MAX_HEAD_SIZE);
    this.#write(PREFACE + frame(FRAME.SETTINGS, 0, 0, settings));
    this.#write(frame(FRAME.WINDOW_UPDATE, 0, 0, uint32(SESSION_WINDOW - FIRST_WINDOW)));
  }

  get openStreams(): number {
    return this.#streams.size;
  }

  /** Whether it will never take another stream. */
  get isEnding(): boolean {
    return this.#isGoingAway || this.#socket.destroyed || this.#nextId > LAST_STREAM_ID;
  }

  get hasRoom(): boolean {
    return !this.isEnding && this.#streams.size < this.#maxStreams;
  }

  /** Sends a request, and gives its stream's id. */
  open(block: string, upload: Buffer | undefined, listener: StreamListener): number {
    const id = this.#nextId;
    this.#nextId += 2;
    this.#streams.set(id, { id, listener, upload, sendWindow: this.#firstSendWindow, received: 0, isPaused: false });
    this.#write(headerFrames(id, this.#tableUpdate + block, !upload));
    this.#tableUpdate = '';
    if (upload) this.#upload();
    return id;
  }

  resume(id: number): void {
    const stream = this.#streams.get(id);
    if (!stream) return;
    stream.isPaused = false;
    this.#allowMore(stream);
  }

  /** Its listener hears no more. */
  cancel(id: number): void {
    if (this.#streams.delete(id)) this.#write(frame(FRAME.RST_STREAM, 0, id, writeErrorCode('CANCEL')));
  }

  close({ error, reset }: Pick<Interruption, 'error' | 'reset'> = {}, blamed?: number): void {
    this.#socket.destroy();
    for (const stream of this.#streams.values())
      this.#interrupt(stream, { isUnprocessed: false, error, reset, isBlamed: stream.id === blamed });
  }

  /** The frames of one turn of the event loop go out together, in one TLS record and one system call. */
  #write(frames: string): void {
    if (this.#unsent === '') setImmediate(this.#flush);
    this.#unsent += frames;
  }

  readonly #flush = (): void => {
    if (!this.#socket.destroyed) this.#socket.write(this.#unsent, 'latin1');
    this.#unsent = '';
  };

  #answer(type: number, payload = ''): void {
    if (this.#unsent === '' && this.#socket.writableLength === 0) this.#unreadAnswers = 0;
    if (++this.#unreadAnswers > MAX_UNREAD_ANSWERS) throw new ProtocolError('ENHANCE_YOUR_CALM', 'a flood of frames');
    this.#write(frame(type, FLAG.ACK, 0, payload));
  }

  #upload(): void {
    for (const stream of this.#streams.values()) {
      while (stream.upload) {
        const { id, upload } = stream;
        const size = Math.min(upload.length, stream.sendWindow, this.#sendWindow, MAX_PAYLOAD);
        if (size <= 0) break;
        stream.sendWindow -= size;
        this.#sendWindow -= size;
        stream.upload = size < upload.length ? upload.subarray(size) : undefined;
        this.#write(frame(FRAME.DATA, stream.upload ? 0 : FLAG.END_STREAM, id, upload.toString('latin1', 0, size)));
      }
    }
  }

  #onFrame(type: number, flags: number, id: number, payload: Buffer): void {
    if ((type === FRAME.CONTINUATION) !== (this.#block !== undefined) || (this.#block && this.#block.id !== id))
      throw new ProtocolError('PROTOCOL_ERROR', 'the parts of a head out of order');
    // A stream that we have cancelled may still get what was on its way.
    const stream = this.#streams.get(id);
    if (type === FRAME.DATA) this.#onData(stream, flags, payload);
    else if (type === FRAME.HEADERS) this.#onHeaderPiece(id, flags, contentOf(type, flags, payload));
    else if (type === FRAME.CONTINUATION) this.#onHeaderPiece(id, flags, payload);
    else if (type === FRAME.WINDOW_UPDATE) {
      if (stream) stream.sendWindow += readUint31(payload, 0);
      else if (id === 0) this.#sendWindow += readUint31(payload, 0);
      this.#upload();
    } else if (type === FRAME.RST_STREAM && stream) {
      const reset = readErrorCode(payload, 0);
      this.#interrupt(stream, { isUnprocessed: reset === 'REFUSED_STREAM', reset, isBlamed: true });
    } else if (type === FRAME.SETTINGS && !(flags & FLAG.ACK)) this.#onSettings(payload);
    else if (type === FRAME.PING && !(flags & FLAG.ACK)) this.#answer(type, payload.toString('latin1'));
    else if (type === FRAME.GOAWAY) this.#onGoAway(readUint31(payload, 0), readErrorCode(payload, 4));
    else if (type === FRAME.PUSH_PROMISE) throw new ProtocolError('PROTOCOL_ERROR', 'a push that was not allowed');
  }

  #onData(stream: Stream | undefined, flags: number, payload: Buffer): void {
    this.#received += payload.length;
    if (this.#received >= SESSION_WINDOW / 2) {
      this.#write(frame(FRAME.WINDOW_UPDATE, 0, 0, uint32(this.#received)));
      this.#received = 0;
    }
    if (!stream) return;
    stream.received += payload.length;
    if (stream.received > STREAM_WINDOW) throw new ProtocolError('FLOW_CONTROL_ERROR', 'more than it was allowed to');
    const chunk = contentOf(FRAME.DATA, flags, payload);
    if (chunk.length > 0 && !stream.listener.onData(chunk)) stream.isPaused = true;
    if (flags & FLAG.END_STREAM) this.#end(stream);
    else if (this.#streams.has(stream.id)) this.#allowMore(stream);
  }

  #allowMore(stream: Stream): void {
    if (stream.isPaused || stream.received < STREAM_WINDOW / 2) return;
    this.#write(frame(FRAME.WINDOW_UPDATE, 0, stream.id, uint32(stream.received)));
    stream.received = 0;
  }

  #onHeaderPiece(id: number, flags: number, piece: Buffer): void {
    const block = this.#block ?? { id, flags, pieces: [], size: 0 };
    // Empty frames count too.
    block.size += piece.length + 9;
    if (block.size > 2 * MAX_HEAD_SIZE) throw new ProtocolError('ENHANCE_YOUR_CALM', 'a head that has no end');
    this.#block = flags & FLAG.END_HEADERS ? undefined : block;
    if (this.#block) {
      block.pieces.push(Buffer.from(piece));
      return;
    }
    const fields = this.#decoder.decode(block.pieces.length === 0 ? piece : Buffer.concat([...block.pieces, piece]));
    const stream = this.#streams.get(id);
    const isLast = (block.flags & FLAG.END_STREAM) !== 0;
    stream?.listener.onHeaders(fields, isLast);
    if (stream && isLast) this.#end(stream);
  }

  #onSettings(payload: Buffer): void {
    for (let at = 0; at < payload.length; at += 6) {
      const [id, value] = [payload.readUInt16BE(at), payload.readUInt32BE(at + 2)];
      if (id === SETTING.MAX_CONCURRENT_STREAMS) this.#maxStreams = value;
      if (id === SETTING.HEADER_TABLE_SIZE && value < TABLE_SIZE) this.#tableUpdate = EMPTY_TABLE;
      if (id !== SETTING.INITIAL_WINDOW_SIZE) continue;
      for (const stream of this.#streams.values()) stream.sendWindow += value - this.#firstSendWindow;
      this.#firstSendWindow = value;
    }
    this.#answer(FRAME.SETTINGS);
    this.#upload();
  }

  /** RFC 9113, 6.8. Without an error, the streams up to the last one may still finish. */
  #onGoAway(lastId: number, reset: ErrorCode): void {
    this.#isGoingAway = true;
    for (const stream of this.#streams.values())
      if (stream.id > lastId) this.#interrupt(stream, { isUnprocessed: true, reset });
    if (reset !== 'NO_ERROR' || this.#streams.size === 0) this.close({ reset }, lastId);
  }

  #end(stream: Stream): void {
    if (!this.#streams.has(stream.id)) return;
    // RFC 9113, 8.1: a server may answer before it has the whole request.
    if (stream.upload) this.cancel(stream.id);
    this.#streams.delete(stream.id);
    stream.listener.onEnd();
  }

  #interrupt(stream: Stream, how: Interruption): void {
    this.#streams.delete(stream.id);
    stream.listener.onInterrupted(how);
  }
}
