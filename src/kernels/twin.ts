import type { KernelSpec } from "./record.ts";
import { SpeciesKernels } from "./species_kernels.ts";

/** The kernels in plain TypeScript, a cell at a time: the oracle of tests. */
export class TwinKernels extends SpeciesKernels {
  constructor(spec: KernelSpec, memory: WebAssembly.Memory) {
    super(spec, memory, (operator, context) => operator.twin(context));
  }
}
