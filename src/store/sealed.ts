// A sealed file is a line of JSON, and then that line's SHA-256.

import { type Bytes, decodeJson, encodeJson } from "./backend.ts";

export async function sha256(bytes: Bytes): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)).toHex();
}

export async function seal(value: object): Promise<Bytes> {
  const line = encodeJson(value);
  return new TextEncoder().encode(`${new TextDecoder().decode(line)}${await sha256(line)}\n`);
}

/** Undefined for bytes that are absent or damaged. */
export async function unseal<Shape>(bytes: Bytes | undefined): Promise<Shape | undefined> {
  if (!bytes) return undefined;
  const line = bytes.subarray(0, bytes.indexOf(10) + 1);
  const checksum = new TextDecoder().decode(bytes.subarray(line.length)).trim();
  return checksum === await sha256(line) ? decodeJson<Shape>(line) : undefined;
}
