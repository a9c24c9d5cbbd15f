import { loadNative, type Toolchain } from "./native/library.ts";
import { type Loader, Workspace } from "./operator.ts";
import { type KernelSpec, lanesOf } from "./record.ts";
import { SpeciesKernels } from "./species_kernels.ts";
import type { Kernels } from "./types.ts";
import { loadWasm } from "./wasm/module.ts";
import { workspace } from "./workspace.ts";

/**
 * What runs the kernels, as plain data that can be posted to a worker. `lanes` is the width that
 * suits it, which goes into each `KernelSpec`.
 */
export type Backend = { kind: "wasm" | "twin"; lanes: number } | NativeBackend;

export interface NativeBackend {
  kind: "native";
  lanes: number;
  toolchain: Toolchain;
  /** Shared by all threads: why a build failed, as text that ends at the first zero. */
  failure: Uint8Array;
}

export const WASM: Backend = { kind: "wasm", lanes: 2 };
export const TWIN: Backend = { kind: "twin", lanes: 2 };

export function nativeBackend(toolchain: Toolchain, lanes: number): NativeBackend {
  return { kind: "native", lanes, toolchain, failure: new Uint8Array(new SharedArrayBuffer(300)) };
}

/** Why some kernels of a native back end run as WebAssembly; empty if none do. */
export function buildFailure({ failure }: NativeBackend): string {
  return new TextDecoder().decode(failure.slice()).replace(/\0.*/s, "");
}

/** Kernels are built when they are first needed. WebAssembly can stand in, with the same bits. */
function nativeLoader({ toolchain, failure }: NativeBackend): Loader {
  return (...given) => {
    try {
      if (failure[0] === 0) return loadNative(toolchain, ...given);
    } catch (error) {
      failure.set(new TextEncoder().encode((error as Error).message).subarray(0, failure.length));
    }
    return loadWasm(...given);
  };
}

/** The twin has no form of its own for the algebra of a cell, and uses WebAssembly. */
export function loaderOf(backend: Backend): Loader {
  return backend.kind === "native" ? nativeLoader(backend) : loadWasm;
}

/** One thread's kernels for one species. `work` is the address of its zeroed `workspace`. */
export function openKernels(
  backend: Backend,
  spec: KernelSpec,
  memory: WebAssembly.Memory,
  work: number,
): Kernels {
  const load = loaderOf(backend);
  const { operators } = workspace(spec, work);
  return new SpeciesKernels(spec, memory, (operator, context) => {
    const placed = operators.get(operator);
    if (!placed) throw new TypeError(`the spec does not name the operator "${operator.name}"`);
    const own = new Workspace(
      memory.buffer,
      placed.address,
      (...kernels) => load(kernels, lanesOf(spec), memory, placed.address),
    );
    return operator[backend.kind === "twin" ? "twin" : "open"](context, own, placed.offsets);
  });
}
