// Global sums and maxima. A file declares those that it needs; each thread gathers its own share.
import type { Model } from "../model.ts";
import { BINS, ExactSums } from "./exact_sums.ts";

export interface Reduction<K extends "sums" | "maxima" = "sums" | "maxima"> {
  readonly name: string;
  readonly kind: K;
  /** "step": it is reduced at the end of every step. "request": only when it is asked for. */
  readonly when: "step" | "request";
  count(model: Model): number;
}

type Count = number | Reduction["count"];

const declared = new Map<string, Reduction>();

function define<K extends Reduction["kind"]>(kind: K) {
  return (name: string, count: Count = 1, when: Reduction["when"] = "step"): Reduction<K> => {
    if (declared.has(name)) throw new Error(`two reductions are called ${name}`);
    const reduction = { name, kind, when, count: typeof count === "number" ? () => count : count };
    declared.set(name, reduction);
    return reduction;
  };
}

export const defineSums = define("sums");
/** Maxima start from zero. */
export const defineMaxima = define("maxima");

/** In an order that all nodes share. */
export function allReductions(): Reduction[] {
  return [...declared.values()].sort((a, b) => a.name < b.name ? -1 : 1);
}

/** The numbers that hold a reduction. */
export function lengthOf(reduction: Reduction, model: Model): number {
  return reduction.count(model) * (reduction.kind === "sums" ? BINS : 1);
}

export class Maxima {
  constructor(readonly values: Float64Array) {}

  raise(index: number, value: number): void {
    if (value > this.values[index]) this.values[index] = value;
  }
}

/** How some reductions lie in one array: the sums, then the maxima, then any votes. */
export class Packing {
  readonly starts = new Map<Reduction, number>();
  readonly endOfSums: number;
  readonly length: number;

  constructor(reductions: readonly Reduction[], model: Model) {
    let end = 0;
    const place = (kind: Reduction["kind"]): number => {
      for (const reduction of reductions.filter((other) => other.kind === kind)) {
        this.starts.set(reduction, end);
        end += lengthOf(reduction, model);
      }
      return end;
    };
    this.endOfSums = place("sums");
    this.length = place("maxima");
  }

  /** Empties one thread's share of the reduction that starts at `start` into `whole`. */
  drain(share: Float64Array, whole: Float64Array, start: number): void {
    for (let i = 0, at = start; i < share.length; i++, at++) {
      if (share[i] === 0) continue;
      whole[at] = at < this.endOfSums ? whole[at] + share[i] : Math.max(whole[at], share[i]);
      share[i] = 0;
    }
  }

  /** The values of two nodes together. */
  merge(a: Float64Array, b: Float64Array): Float64Array {
    return a.map((value, i) => i < this.endOfSums ? value + b[i] : Math.max(value, b[i]));
  }
}

/** Reductions over all the threads of all nodes. */
export class Totals {
  readonly #sums: ExactSums;

  constructor(private readonly packing: Packing, private readonly values: Float64Array) {
    this.#sums = new ExactSums(values);
  }

  sum(reduction: Reduction<"sums">, index = 0): number {
    return this.#sums.total(this.#start(reduction) / BINS + index);
  }

  maximum(reduction: Reduction<"maxima">, index = 0): number {
    return this.values[this.#start(reduction) + index];
  }

  /** For each vote, the largest that any node cast. */
  get votes(): number[] {
    return Array.from(this.values.subarray(this.packing.length));
  }

  #start(reduction: Reduction): number {
    const start = this.packing.starts.get(reduction);
    if (start === undefined) throw new Error(`${reduction.name} was not part of this reduction`);
    return start;
  }
}
