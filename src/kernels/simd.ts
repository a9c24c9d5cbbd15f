import type { Call, Kernel } from "./language/syntax.ts";
import { Workspace } from "./operator.ts";
import { type KernelSpec, lanesOf } from "./record.ts";
import { SpeciesKernels } from "./species_kernels.ts";
import { loadWasm } from "./wasm/module.ts";
import { workspace } from "./workspace.ts";

/** Compiles kernels for the workspace at the address `work`. */
export type Loader = (
  kernels: Kernel[],
  lanes: number,
  memory: WebAssembly.Memory,
  work: number,
) => Call[];

/** The generated kernels. `work` is the address of this thread's zeroed workspace. */
export class SimdKernels extends SpeciesKernels {
  constructor(spec: KernelSpec, memory: WebAssembly.Memory, work: number, load: Loader = loadWasm) {
    const { operators } = workspace(spec, work);
    super(spec, memory, (operator, context) => {
      const placed = operators.get(operator);
      if (!placed) throw new TypeError(`the spec does not name the operator "${operator.name}"`);
      const own = new Workspace(
        memory.buffer,
        placed.address,
        (...kernels) => load(kernels, lanesOf(spec), memory, placed.address),
      );
      return operator.open(context, own, placed.offsets);
    });
  }
}
