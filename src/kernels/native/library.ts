import type { Call, Kernel } from "../language/syntax.ts";
import { isFused } from "../rounding.ts";
import { cacheFolder, digest, openCached } from "./cache.ts";
import { compile, type Compiler } from "./compiler.ts";
import { ENTRY_SOURCE, librarySource, MOST_ARGUMENTS } from "./source.ts";

/** What builds native kernels, as plain data. */
export interface Toolchain {
  compiler: Compiler;
  cache?: string;
  /** Whether WebAssembly fuses a multiply-add here. The C does as it does. */
  fused: boolean;
}

export function toolchainOf(compiler: Compiler): Toolchain {
  return { compiler, cache: cacheFolder(), fused: isFused() };
}

/** This thread's libraries by key. They stay loaded, since kernels may be called at any time. */
const loaded = new Map<string, unknown>();

function openLibrary<const Symbols extends Deno.ForeignLibraryInterface>(
  { compiler, cache }: Toolchain,
  source: string,
  symbols: Symbols,
): Deno.DynamicLibrary<Symbols>["symbols"] {
  const key = digest(compiler.identity + source);
  if (!loaded.has(key)) {
    const build = (path: string): void => compile(compiler, source, path);
    loaded.set(key, openCached(cache, key, build, (path) => Deno.dlopen(path, symbols)));
  }
  return (loaded.get(key) as Deno.DynamicLibrary<Symbols>).symbols;
}

function openEntry(toolchain: Toolchain): { enter: Call; lanes(): number } {
  return openLibrary(toolchain, ENTRY_SOURCE, {
    enter: { parameters: new Array<"f64">(3 + MOST_ARGUMENTS).fill("f64"), result: "void" },
    lanes: { parameters: [], result: "i32" },
  });
}

/** The doubles in the processor's widest vector. It throws if nothing can be built or loaded. */
export function widestLanes(toolchain: Toolchain): number {
  return openEntry(toolchain).lanes();
}

/** The same on another thread, so that this one can go on sending heartbeats. */
export function widestLanesAside(toolchain: Toolchain): Promise<number> {
  const worker = new Worker(new URL("./probe_worker.ts", import.meta.url), { type: "module" });
  return new Promise<number>((resolve, reject) => {
    worker.onmessage = ({ data }) =>
      data.lanes ? resolve(data.lanes) : reject(new Error(data.failure));
    worker.onerror = (event) => {
      event.preventDefault();
      reject(new Error(event.message));
    };
    worker.postMessage(toolchain);
  }).finally(() => worker.terminate());
}

/** The kernels as machine code, for the workspace at `work`. A shared memory never moves. */
export function loadNative(
  toolchain: Toolchain,
  kernels: Kernel[],
  lanes: number,
  memory: WebAssembly.Memory,
  work: number,
): Call[] {
  const { enter } = openEntry(toolchain);
  const symbols = openLibrary(
    toolchain,
    librarySource(kernels, lanes, toolchain.fused),
    Object.fromEntries(kernels.map((_, i) => [`kernel${i}`, { type: "pointer" as const }])),
  );
  const addressOf = (pointer: unknown): number =>
    Number(Deno.UnsafePointer.value(pointer as Deno.PointerValue));
  const base = addressOf(Deno.UnsafePointer.of(new Uint8Array(memory.buffer, 0, 8)));
  const own = base + work;
  return kernels.map((_, i) => {
    const kernel = addressOf(symbols[`kernel${i}`]);
    const call: Call = (a = 0, b = 0, c = 0, d = 0, e = 0, f = 0) =>
      enter(kernel, base, own, a, b, c, d, e, f);
    // The memory must live for as long as it can be written through its bare address.
    return Object.assign(call, { memory });
  });
}
