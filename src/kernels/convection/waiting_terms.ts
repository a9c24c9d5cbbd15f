// Each stage of Horner's rule works one entry behind the one before it, so the terms of an entry
// must wait for their turn. Where they wait changes the speed, and not the bits.
import type { Builder } from "../language/builder.ts";
import type { Integer, Vector, VectorLocal } from "../language/syntax.ts";
import * as v from "../language/vector.ts";
import { type KernelSpec, lanesOf, vectorBytes } from "../record.ts";
import { BLOCK, degreeOf } from "./chains.ts";

/** The entries in one turn of the loop. */
export const TURN = 2 * BLOCK;

/** Entries count from the start of a turn. The terms of those before the first turn are zero. */
export interface WaitingTerms {
  /** The terms of this many entries are found before the velocity is applied to them. */
  batch: number;
  /** The parameters of the terms, as a batch reads them. */
  parameters(): Vector[];
  put(entry: number, power: number, term: Vector): void;
  take(entry: number, power: number): Vector;
  endTurn(): void;
}

/** Processors with eight lanes have 32 vector registers, and most others 16. */
export function waitingTerms(
  b: Builder,
  spec: KernelSpec,
  ring: number,
  parameters: Vector[],
): WaitingTerms {
  const waiting = lanesOf(spec) === 8
    ? inRegisters(b, spec, parameters)
    : inRing(b, spec, ring, parameters);
  const degree = degreeOf(spec);
  for (let power = 0; power < degree; power++) {
    for (let entry = power - degree; entry < 0; entry++) waiting.put(entry, power, v.constant(0));
  }
  return waiting;
}

function inRegisters(b: Builder, spec: KernelSpec, parameters: Vector[]): WaitingTerms {
  const held = parameters.map((value) => b.vector(value));
  const byPower = Array.from({ length: degreeOf(spec) + 1 }, () => new Map<number, VectorLocal>());
  return {
    batch: 1,
    parameters: () => held,
    put: (entry, power, term) => byPower[power].set(entry, b.vector(term)),
    take: (entry, power) => byPower[power].get(entry)!,
    endTurn() {
      for (const terms of byPower) {
        for (const [entry, term] of terms) if (entry < 0) b.set(term, terms.get(entry + TURN)!);
      }
    },
  };
}

/** So many parameters fit the registers while a batch is found. */
const HELD_PARAMETERS = 9;

export function ringBytes(spec: KernelSpec): number {
  return TURN * (degreeOf(spec) + 1) * vectorBytes(spec);
}

/** The ring holds one turn, so its addresses are constants. */
function inRing(b: Builder, spec: KernelSpec, ring: number, parameters: Vector[]): WaitingTerms {
  const place = (entry: number, power: number): Integer =>
    b.at(ring + ((entry + TURN) % TURN * (degreeOf(spec) + 1) + power) * vectorBytes(spec));
  return {
    batch: BLOCK,
    parameters: () => parameters.map((value, i) => i < HELD_PARAMETERS ? b.vector(value) : value),
    put: (entry, power, term) => b.emit(v.store(place(entry, power), 0, term)),
    take: (entry, power) => v.load(place(entry, power)),
    endTurn() {},
  };
}
