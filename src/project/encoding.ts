import { isUtf8 } from "node:buffer";

export interface Decoded {
  /** Without a byte-order mark, and with the line ends as they are. */
  text: string;
  /** Gives a text this file's encoding and byte-order mark. Undefined if that would not restore the bytes read. */
  encode: ((text: string) => Uint8Array) | undefined;
}

const MARK = "\uFEFF";

/** Reads UTF-8 and UTF-16, with or without a byte-order mark, and anything else as Windows-1252. */
export function decode(bytes: Uint8Array): Decoded {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const order = utf16Order(buffer);
  if (order !== undefined) {
    const ordered = (units: Buffer): Buffer => (order === "big" ? units.swap16() : units);
    const whole = buffer.length % 2 === 0;
    const text = ordered(Buffer.from(whole ? buffer : buffer.subarray(0, -1))).toString("utf16le");
    return unmarked(text, whole ? (next) => ordered(Buffer.from(next, "utf16le")) : undefined);
  }
  if (isUtf8(buffer)) return unmarked(buffer.toString("utf8"), (next) => Buffer.from(next, "utf8"));
  return unmarked(decodeLegacy(buffer), undefined);
}

function unmarked(text: string, encode: Decoded["encode"]): Decoded {
  if (!text.startsWith(MARK)) return { text, encode };
  return { text: text.slice(1), encode: encode && ((next) => encode(MARK + next)) };
}

/** Code and JSON start with ASCII, so without a mark the zero bytes give UTF-16 away. */
function utf16Order([first, second, third, fourth]: Buffer): "little" | "big" | undefined {
  if (first === 0xff && second === 0xfe) return "little";
  if (first === 0xfe && second === 0xff) return "big";
  if (first && second === 0 && third && fourth === 0) return "little";
  if (first === 0 && second && third === 0 && fourth) return "big";
  return undefined;
}

/** Windows-1252 from 0x80 to 0x9f; it agrees with Latin-1 elsewhere. */
const WINDOWS_1252 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";
const SEQUENCE_OR_BYTE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\x9f]/g;

/** Keeps what is valid UTF-8, since a file is often UTF-8 but for one pasted line. */
function decodeLegacy(buffer: Buffer): string {
  return buffer.toString("latin1").replace(SEQUENCE_OR_BYTE, (match) => {
    if (match.length === 1) return WINDOWS_1252.charAt(match.charCodeAt(0) - 0x80);
    const sequence = Buffer.from(match, "latin1");
    return isUtf8(sequence) ? sequence.toString("utf8") : match;
  });
}
