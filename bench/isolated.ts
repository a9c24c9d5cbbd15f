// A stepper in a worker of its own, so that what the JavaScript compiler has learnt from other cases
// and versions does not slow it. This file is also that worker.
import process from "node:process";
import type { KernelRequest } from "../src/kernels/choice.ts";
import type { Stepper } from "./measuring.ts";

export interface Order {
  /** The checkout whose stepper runs. */
  root: string;
  name: string;
  set: string[];
  kernels?: KernelRequest;
}

export interface IsolatedStepper extends Disposable {
  /** Nanoseconds per coefficient and step, less the time for which others had the processor. */
  trial(seconds?: number): Promise<number>;
  /** The share of the trials' time that these stages took. */
  shareOf(...stages: string[]): Promise<number>;
  /** The multiply-adds of a step, for each coefficient. It spoils later trials. */
  countWork(): Promise<number>;
}

export async function isolatedStepper(order: Order): Promise<IsolatedStepper> {
  const worker = new Worker(import.meta.url, { type: "module", name: "stepper" });
  const ask = (call: string, ...given: unknown[]): Promise<number> =>
    new Promise((resolve) => {
      worker.onmessage = ({ data }) => resolve(data);
      worker.postMessage({ call, given });
    });
  await ask("open", order);
  return {
    async trial(seconds) {
      const [before, start] = [process.cpuUsage(), performance.now()];
      const wall = await ask("trial", seconds);
      const { user, system } = process.cpuUsage(before);
      return wall * Math.min(1, (user + system) / 1000 / (performance.now() - start));
    },
    shareOf: (...stages) => ask("shareOf", ...stages),
    countWork: () => ask("countWork"),
    [Symbol.dispose]: () => worker.terminate(),
  };
}

if (self.name === "stepper") {
  const scope = self as unknown as Worker;
  let stepper: Stepper;
  scope.onmessage = async ({ data: { call, given } }) => {
    if (call === "open") {
      const { root, name, set, kernels }: Order = given[0];
      const module = await import(`file://${root}/bench/measuring.ts`);
      stepper = await module.stepper(name, set, kernels ? { kernels, computesHere: true } : {});
      return scope.postMessage(0);
    }
    const method = stepper[call as "trial" | "shareOf" | "countWork"];
    scope.postMessage(await Reflect.apply(method, stepper, given));
  };
}
