import { Option } from "commander";
import { InputError } from "../errors.ts";
import { checkRequest, KERNEL_REQUESTS, KERNELS_VARIABLE } from "../kernels/choice.ts";

export function kernelsOption(): Option {
  return new Option(
    "--kernels <kind>",
    "native kernels need a C compiler (default: auto, which builds them where that pays)",
  ).choices(KERNEL_REQUESTS);
}

/** Hands the flag on to every thread and process that this command starts. */
export async function adoptKernelsFlag(
  kernels: string | undefined,
  nodesAreOthers = false,
): Promise<void> {
  if (nodesAreOthers) {
    if (kernels === undefined) return;
    throw new InputError("with --nats, each node has its own --kernels; leave it out here");
  }
  Deno.env.set(KERNELS_VARIABLE, await checkRequest(kernels));
}
