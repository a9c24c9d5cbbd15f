import { PROTOCOL } from "../protocol.ts";

/**
 * - `chunk`: a numbered piece of a message.
 * - `probe`: asks whether all chunks before `sequence` have come.
 * - `receipt`: only acknowledges.
 * - `gap`: asks for the chunks from `sequence` on, which sending pass `pass` lost.
 */
const KINDS = ["chunk", "probe", "receipt", "gap"] as const;

export interface Header {
  kind: (typeof KINDS)[number];
  /** The sender's rank. */
  from: number;
  sequence: number;
  /** How many of the receiver's chunks the sender has used. Every packet carries it. */
  acknowledged: number;
  /** How often the chunks' sender has gone back to resend. */
  pass: number;
  /** The call of the link that a chunk belongs to, and the bytes of its whole message. */
  call: number;
  total: number;
}

const FIELDS = ["from", "sequence", "acknowledged", "pass", "call", "total"] as const;
const MAGIC = 0x4c41524d;

/** A magic word, the protocol and the kind, then the fields as little-endian doubles. */
export const HEADER_BYTES = 8 + 8 * FIELDS.length;
export const CHUNK_BYTES = 256 * 1024;

export function writeHeader(header: Header, view: DataView): void {
  view.setUint32(0, MAGIC);
  view.setUint16(4, PROTOCOL);
  view.setUint16(6, KINDS.indexOf(header.kind));
  FIELDS.forEach((field, index) => view.setFloat64(8 + 8 * index, header[field], true));
}

/** Nothing unless the packet has the shape and size of one of this protocol. */
export function readHeader(packet: Uint8Array): Header | undefined {
  const size = packet.length - HEADER_BYTES;
  if (size < 0 || size > CHUNK_BYTES) return undefined;
  const view = new DataView(packet.buffer, packet.byteOffset, HEADER_BYTES);
  const kind = KINDS[view.getUint16(6)];
  if (view.getUint32(0) !== MAGIC || view.getUint16(4) !== PROTOCOL || !kind) return undefined;
  const values = FIELDS.map((_, index) => view.getFloat64(8 + 8 * index, true));
  if (!values.every((value) => Number.isSafeInteger(value) && value >= 0)) return undefined;
  const [from, sequence, acknowledged, pass, call, total] = values;
  const fits = kind === "chunk" ? size <= total && (size > 0 || total === 0) : size === 0;
  return fits ? { kind, from, sequence, acknowledged, pass, call, total } : undefined;
}
