import type { KernelSpec } from "./record.ts";
import { SimdKernels } from "./simd.ts";
import { TwinKernels } from "./twin.ts";
import type { Kernels } from "./types.ts";

/**
 * What runs the kernels, as plain data that can be posted to a worker. `lanes` is the width that
 * suits it, which goes into each `KernelSpec`.
 */
export type Backend = { kind: "wasm" | "twin"; lanes: number };

export const WASM: Backend = { kind: "wasm", lanes: 2 };
export const TWIN: Backend = { kind: "twin", lanes: 2 };

/** One thread's kernels for one species. `work` is the address of its zeroed `workspace`. */
export function openKernels(
  backend: Backend,
  spec: KernelSpec,
  memory: WebAssembly.Memory,
  work: number,
): Kernels {
  if (backend.kind === "twin") return new TwinKernels(spec, memory);
  return new SimdKernels(spec, memory, work);
}
