import { isUtf8 } from 'node:buffer';
import { declaredMediaType } from '../../discover/media-type.js';
import { plainFileNameOf, safeName, splitExtension } from '../../model/file-name.js';
import type { HeaderMap } from '../../model/http.js';
import { flag } from '../flags.js';

export const FILE_SIZE_FLAG = flag(
  '--max-file-size <size>',
  'limits.fileSize',
  'the largest file to download (default: 2GB)',
);

const EXTENDED_NAME = /(?:^|;)\s*filename\*\s*=\s*"?[\w-]+'[\w-]*'([^\s;"]+)/i;
const NAME = /(?:^|;)\s*filename\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]+))/i;

/** Servers write names in UTF-8 or Latin-1, raw or percent-encoded, whatever they declare. */
function decodeName(written: string): string {
  const raw = written.replace(/%[\da-f]{2}/gi, (escaped) => String.fromCharCode(Number.parseInt(escaped.slice(1), 16)));
  const bytes = Buffer.from(raw, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : raw;
}

/** RFC 6266, 4.3: `filename*` beats `filename`, and any folders in either are dropped. */
function dispositionName(header = ''): string | undefined {
  const [, quoted, bare] = NAME.exec(header) ?? [];
  const written = EXTENDED_NAME.exec(header)?.[1] ?? quoted?.replace(/\\(["\\])/g, '$1') ?? bare;
  return written && decodeName(written).split(/[\\/]/).at(-1)?.trim();
}

/** The name for a download: the server's, or else the URL's. It is one name, and is not hidden. */
export function downloadName(url: URL, headers: HeaderMap): string {
  const name = dispositionName(headers['content-disposition']) || decodeName(url.pathname.replace(/.*\//, ''));
  if (name === '') return plainFileNameOf(new URL('/', url), declaredMediaType(headers) ?? null).replace(/.*\//, '');
  const [stem, extension] = splitExtension(name);
  return `${safeName(stem)}${extension && `.${extension}`}`.replace(/^-/, '_');
}
