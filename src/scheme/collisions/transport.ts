// Keeps viscosity and heat conduction right when a step holds many collisions.
//
// Streaming makes a stress and a heat flux, S of each in a step. If collisions then damp them by
// exp(-z), the gas behaves as if it collided only twice a step, however large z is. With streaming
// as a steady source they would instead end the step at S (1 - exp(-z)) / z. Adding the difference
// gives that, for any z, and changes nothing in a uniform gas.
import type { Collisions } from "../../case/sections/collisions.ts";
import { defineCellArray, type Vector } from "../memory/cell_arrays.ts";
import type { Expansion } from "../memory/records.ts";
import type { Model } from "../model.ts";
import { perSpecies, type SpeciesView, type ThreadView } from "../thread_view.ts";
import { meanDecay } from "./exchange.ts";
import { Fluid } from "./fluid.ts";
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

/** At a jump of order one between cells, the stress lasts while sound crosses this many of them. */
const SHOCK_WIDTH = 1;

class Transport {
  readonly #noted: Vector[0][];
  readonly #reader: FluxReader;
  readonly #maxwellians: Maxwellians;
  readonly #fluid: Fluid;
  /** For each lane, what streaming makes in a step. */
  readonly #sources: Fluxes[];
  readonly #spacing: number;

  constructor(view: ThreadView, private readonly species: SpeciesView) {
    const { model, memory } = view;
    this.#noted = NOTED.flatMap((array) => memory.open(array, species.index));
    this.#reader = fluxReaderOf(view, species);
    this.#maxwellians = maxwelliansOf(view, species);
    this.#fluid = new Fluid(model.velocityDimensions);
    this.#sources = Array.from({ length: model.lanes }, () => new Fluxes());
    this.#spacing = Math.min(...model.activeAxes.map((axis) => model.spacing[axis]));
  }

  /** Before streaming. */
  note(group: number): void {
    const { basis, records, moments } = this.species;
    const [noted, fluid, { pairs }] = [this.#noted, this.#fluid, this.#reader];
    basis.readMoments(group);
    this.#reader.prepare(group);
    const cells = records.cellsOf(group);
    for (let lane = 0; lane < cells.length; lane++) {
      const { cell } = cells[lane];
      const fluxes = this.#sources[lane];
      this.#reader.read(cells[lane], lane, fluid.load(moments, cell), fluxes);
      for (let k = 0; k < pairs.length; k++) {
        noted[k][cell] = fluxes.stress[3 * pairs[k][0] + pairs[k][1]];
      }
      for (let i = 0; i < fluid.dimensions; i++) noted[pairs.length + i][cell] = fluxes.heat[i];
    }
  }

  /** After streaming, before `findSource` for the lanes of a group. */
  prepare(group: number): void {
    this.#reader.prepare(group);
  }

  /**
   * Finds what streaming makes in a step of `dt`, having streamed for `streamed`. Gives the highest
   * rate of decay that the grid can follow there: a shock thinner than the cells would ring.
   */
  findSource(cell: Expansion, lane: number, fluid: Fluid, dt: number, streamed: number): number {
    const [noted, { pairs }] = [this.#noted, this.#reader];
    const { stress, heat } = this.#sources[lane];
    this.#reader.read(cell, lane, fluid, this.#sources[lane]);
    let squared = 0;
    for (let k = 0; k < pairs.length; k++) {
      const at = 3 * pairs[k][0] + pairs[k][1];
      stress[at] = (stress[at] - noted[k][cell.cell]) * dt / streamed;
      squared += stress[at] * stress[at];
    }
    for (let i = 0; i < fluid.dimensions; i++) {
      heat[i] = (heat[i] - noted[pairs.length + i][cell.cell]) * dt / streamed;
      squared += heat[i] * heat[i] / ((fluid.dimensions + 2) ** 2 * fluid.variance);
    }
    const crossingTime = this.#spacing / Math.sqrt(fluid.variance);
    const share = Math.sqrt(squared) / (fluid.density * fluid.variance);
    if (!(share < 1)) {
      // No gradient makes more than the pressure in a step: this is the edge of a vacuum.
      stress.fill(0);
      heat.fill(0);
      return 1 / (SHOCK_WIDTH * crossingTime);
    }
    // About the jump of velocity between cells, in thermal speeds, or the relative one of temperature.
    const jump = share * crossingTime / dt;
    return 1 / (SHOCK_WIDTH * crossingTime * Math.min(1, jump));
  }

  /** After the relaxation of a group by these exponents. */
  correct(
    group: number,
    model: Collisions["model"],
    changes: { exponent: number; fluid: Fluid }[],
  ): void {
    const { records } = this.species;
    const [maxwellians, { pairs }] = [this.#maxwellians, this.#reader];
    const unit = maxwellians.derivativeUnit;
    const cells = records.cellsOf(group);
    let isNeeded = false;
    for (let lane = 0; lane < cells.length; lane++) {
      isNeeded ||= DECAY[model].heat * changes[lane].exponent >= SMALLEST_CORRECTED;
    }
    if (!isNeeded) return;
    for (let lane = 0; lane < cells.length; lane++) {
      const { exponent, fluid: { velocity, variance, dimensions } } = changes[lane];
      if (DECAY[model].heat * exponent < SMALLEST_CORRECTED) {
        maxwellians.leave(lane);
        continue;
      }
      const { stress, heat } = this.#sources[lane];
      const { weights } = maxwellians.terms[lane];
      const [ofStress, ofHeat] = [
        shortfall(DECAY[model].stress * exponent),
        shortfall(DECAY[model].heat * exponent),
      ];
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
