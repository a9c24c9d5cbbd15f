export const PAGE_BYTES = 65536;

/** The most that a shared memory can hold. */
export const MOST_BYTES = 2 ** 34;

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
