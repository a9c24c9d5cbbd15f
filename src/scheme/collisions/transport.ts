// Keeps viscosity and heat conduction right when a step holds many collisions.
//
// Streaming makes a stress and a heat flux, S of each in a step. If collisions then damp them by
// exp(-z), the gas behaves as if it collided only twice a step, however large z is. With streaming
// as a steady source they would instead end the step at S (1 - exp(-z)) / z. Adding the difference
// gives that, for any z, and changes nothing in a uniform gas.
import type { Collisions } from "../../case/sections/collisions.ts";
import { defineCellArray, type Scalar } from "../memory/cell_arrays.ts";
import type { Expansion } from "../memory/records.ts";
import type { Model } from "../model.ts";
import { perSpecies, type SpeciesView, type ThreadView } from "../thread_view.ts";
import { meanDecay } from "./exchange.ts";
import type { Change, Fluid } from "./fluid.ts";
import { Fluxes, type FluxReader, fluxReaderOf } from "./fluxes.ts";
import { pairsOf } from "./frequency.ts";
import { type Maxwellians, maxwelliansOf } from "./maxwellians.ts";

/** The paper's first-order step has no second half of streaming for the correction to count on. */
export function hasTransport(model: Model): boolean {
  return model.activeAxes.length > 0 && !model.isFirstOrder &&
    pairsOf(model.case).some(({ first, second }) => first === second);
}

/** Before streaming: the stresses in the order of `FluxReader.pairs`, then the heat flux. */
const NOTED = ["First", "Second", "Third"].map((part) =>
  defineCellArray(`fluxesBeforeStreaming${part}`, "polar", {
    perSpecies: true,
    isUsed: hasTransport,
  })
);

/** The rates at which the stress and the heat flux decay, in collision frequencies. */
const DECAY = { dougherty: { stress: 2, heat: 3 }, bgk: { stress: 1, heat: 1 } };

/** Below this z the correction, z^2 / 12 of the viscosity, is left out. */
const SMALLEST_CORRECTED = 0.05;

type Kind = Collisions["model"];

function needsCorrection(model: Kind, { exponent }: Change): boolean {
  return DECAY[model].heat * exponent >= SMALLEST_CORRECTED;
}

class Transport {
  readonly #noted: Scalar[];
  readonly #reader: FluxReader;
  readonly #maxwellians: Maxwellians;
  /** For each lane, what streaming has made. */
  readonly #sources: Fluxes[];

  constructor(view: ThreadView, private readonly species: SpeciesView) {
    this.#noted = NOTED.flatMap((array) => view.memory.open(array, species.index));
    this.#reader = fluxReaderOf(view, species);
    this.#maxwellians = maxwelliansOf(view, species);
    this.#sources = Array.from({ length: view.model.lanes }, () => new Fluxes());
  }

  /** Before streaming: this for a group, and then `note` for each of its lanes. */
  prepare(group: number): void {
    this.#reader.prepare(group);
  }

  note(expansion: Expansion, lane: number, fluid: Fluid): void {
    const [noted, { pairs }, { cell }, fluxes] = [
      this.#noted,
      this.#reader,
      expansion,
      this.#sources[lane],
    ];
    this.#reader.read(expansion, lane, fluid, fluxes);
    for (let k = 0; k < pairs.length; k++) {
      noted[k][cell] = fluxes.stress[3 * pairs[k][0] + pairs[k][1]];
    }
    for (let i = 0; i < fluid.dimensions; i++) noted[pairs.length + i][cell] = fluxes.heat[i];
  }

  /** After streaming, before these changes. False if the group needs no correction. */
  findSources(group: number, model: Kind, changes: Change[]): boolean {
    let isNeeded = false;
    for (let lane = 0; lane < changes.length; lane++) {
      isNeeded ||= needsCorrection(model, changes[lane]);
    }
    if (!isNeeded) return false;
    this.#reader.prepare(group);
    const cells = this.species.records.cellsOf(group);
    for (let lane = 0; lane < cells.length; lane++) {
      this.#findSource(cells[lane], lane, changes[lane].fluid);
    }
    return true;
  }

  #findSource(expansion: Expansion, lane: number, fluid: Fluid): void {
    const [noted, { pairs }, { cell }] = [this.#noted, this.#reader, expansion];
    const { stress, heat } = this.#sources[lane];
    this.#reader.read(expansion, lane, fluid, this.#sources[lane]);
    let squared = 0;
    for (let k = 0; k < pairs.length; k++) {
      squared += (stress[3 * pairs[k][0] + pairs[k][1]] -= noted[k][cell]) ** 2;
    }
    for (let i = 0; i < fluid.dimensions; i++) {
      squared += (heat[i] -= noted[pairs.length + i][cell]) ** 2 /
        ((fluid.dimensions + 2) ** 2 * fluid.variance);
    }
    // No gradient makes as much as the pressure in a step: that is the edge of a vacuum.
    if (Math.sqrt(squared) < fluid.density * fluid.variance) return;
    stress.fill(0);
    heat.fill(0);
  }

  /** After the changes. `stretch` is the step over the time of the streaming. */
  correct(group: number, model: Kind, changes: Change[], stretch: number): void {
    const { records } = this.species;
    const [maxwellians, { pairs }] = [this.#maxwellians, this.#reader];
    const unit = maxwellians.derivativeUnit;
    const cells = records.cellsOf(group);
    for (let lane = 0; lane < cells.length; lane++) {
      if (!needsCorrection(model, changes[lane])) {
        maxwellians.leave(lane);
        continue;
      }
      const { exponent, fluid: { velocity, variance, dimensions } } = changes[lane];
      const { stress, heat } = this.#sources[lane];
      const { weights } = maxwellians.terms[lane];
      const ofStress = stretch * shortfall(DECAY[model].stress * exponent);
      const ofHeat = stretch * shortfall(DECAY[model].heat * exponent);
      let term = 0;
      for (; term < pairs.length; term++) {
        const i = pairs[term][0], j = pairs[term][1];
        weights[term] = ofStress * stress[3 * i + j] / ((i === j ? 2 : 1) * unit[i] * unit[j]);
      }
      for (let i = 0; i < dimensions; i++) {
        maxwellians.setAxis(cells[lane], lane, i, velocity[i], variance);
        for (let j = 0; j < dimensions; j++) {
          weights[term++] = ofHeat * heat[i] / (2 * (dimensions + 2) * unit[i] * unit[j] * unit[j]);
        }
      }
    }
    maxwellians.addFluxTerms(records.of(group));
  }
}

/** What a steady source leaves after a step, less what half of it before and half after would. */
function shortfall(z: number): number {
  return meanDecay(z) - (1 + Math.exp(-z)) / 2;
}

export function stressDecay(model: Collisions["model"]): number {
  return DECAY[model].stress;
}

export const transportOf = perSpecies((view, species) => new Transport(view, species));
