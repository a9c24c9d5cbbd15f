/** Bytes of WebAssembly. Nesting is free, and is flattened once when the module is assembled. */
export type Code = number | readonly Code[];

export const PAGE_BYTES = 65536;

/** The most that a shared memory can hold. */
export const MOST_BYTES = 2 ** 34;

export function unsigned(value: number): number[] {
  const bytes = [];
  for (; value >= 128; value = Math.floor(value / 128)) bytes.push(value % 128 + 128);
  return [...bytes, value];
}

export function signed(value: number): number[] {
  const bytes = [];
  for (; value < -64 || value >= 64; value = Math.floor(value / 128)) {
    bytes.push(value & 127 | 128);
  }
  return [...bytes, value & 127];
}

export function flatten(code: Code, bytes: number[] = []): number[] {
  if (typeof code === "number") bytes.push(code);
  else for (let i = 0; i < code.length; i++) flatten(code[i], bytes);
  return bytes;
}

/** An exported function that takes integers and returns nothing. */
export interface FunctionCode {
  name: string;
  parameters: number;
  /** The type of each further local. */
  locals: number[];
  body: Code;
}

export const TYPE = { i32: 0x7f, i64: 0x7e, f64: 0x7c, v128: 0x7b };

/**
 * A module that exports `functions` and imports a shared memory of exactly this size. Deno checks
 * each access with a comparison. A fixed size makes that one instruction where it would be five,
 * and none where the address is a constant.
 */
export function assemble(functions: FunctionCode[], memoryBytes: number): WebAssembly.Module {
  const wide = isWide(memoryBytes);
  const pages = unsigned(Math.ceil(memoryBytes / PAGE_BYTES));
  const list = (items: Code[]): Code => [unsigned(items.length), items];
  const sized = (code: Code): Code => list(flatten(code));
  const text = (name: string): Code => list([...name].map((letter) => letter.charCodeAt(0)));
  const section = (id: number, items: Code[]): Code => [id, sized(list(items))];
  const limits = [wide ? 7 : 3, pages, pages];
  const parameter = wide ? TYPE.f64 : TYPE.i32;
  const bytes = flatten([
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(1, functions.map((f) => [0x60, list(new Array(f.parameters).fill(parameter)), 0])),
    section(2, [[text("env"), text("memory"), 2, limits]]),
    section(3, functions.map((_, index) => unsigned(index))),
    section(7, functions.map((f, index) => [text(f.name), 0, unsigned(index)])),
    section(10, functions.map((f) => sized([list(f.locals.map((t) => [1, t])), f.body, 0x0b]))),
  ]);
  return new WebAssembly.Module(new Uint8Array(bytes));
}

/** Whether a memory of this size needs 64-bit addresses. */
export function isWide(bytes: number): boolean {
  return bytes > 2 ** 32 - PAGE_BYTES;
}

export function sharedMemory(bytes: number): WebAssembly.Memory {
  const wide = isWide(bytes);
  const count = Math.ceil(bytes / PAGE_BYTES);
  const pages = wide ? BigInt(count) : count;
  const descriptor = {
    address: wide ? "i64" : "i32",
    initial: pages,
    maximum: pages,
    shared: true,
  };
  return new WebAssembly.Memory(descriptor as WebAssembly.MemoryDescriptor);
}
