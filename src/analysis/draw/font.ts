/** Tells whether a TrueType font has a character, from the ranges of its 32-bit `cmap` table. */
export function characterTest(font: Uint8Array): (code: number) => boolean {
  const view = new DataView(font.buffer, font.byteOffset, font.byteLength);
  const records = (first: number, count: number, size: number): number[] =>
    Array.from({ length: count }, (_, i) => first + i * size);
  const entry = records(12, view.getUint16(4), 16)
    .find((at) => String.fromCharCode(...font.subarray(at, at + 4)) === "cmap")!;
  const cmap = view.getUint32(entry + 8);
  const table = records(cmap + 4, view.getUint16(cmap + 2), 8)
    .map((at) => cmap + view.getUint32(at + 4))
    .find((at) => view.getUint16(at) === 12)!;
  const ranges = records(table + 16, view.getUint32(table + 12), 12);
  return (code) =>
    ranges.some((at) => view.getUint32(at) <= code && code <= view.getUint32(at + 4));
}
