// Changes a distribution as collisions do, once it is known what they do to its moments.
//
// Dougherty's operator, whatever it drags towards, shrinks velocities by a = exp(-exponent) and then
// convolves with a Maxwellian. BGK keeps the share a, and replaces the rest by a Maxwellian. In both,
// the moments at the end fix that Maxwellian.
import type { Collisions } from "../../case/sections/collisions.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { Value } from "../../kernels/cells/program.ts";
import { MAXWELLIAN_TERMS, TERM } from "../../kernels/relaxation/terms.ts";
import type { SpeciesView, ThreadView } from "../thread_view.ts";
import { DECAY, EXCHANGED } from "./arrays.ts";
import { describeDiffusion } from "./diffusion.ts";
import {
  basisAlong,
  type ChangeFormulas,
  fluidOf,
  readConserved,
  type RecordWork,
  squaredLength,
} from "./fluid_formulas.ts";
import { MaxwellianAdder } from "./maxwellians.ts";

/**
 * The program that relaxes a record by the arrays `DECAY` and, if `isExchange`, `EXCHANGED`.
 * `afterwards` may change the distribution further, but not its density, momentum or energy.
 */
export function relax(
  k: OverRecord,
  view: ThreadView,
  species: SpeciesView,
  { model, isExchange, afterwards }: {
    model: Collisions["model"];
    isExchange: boolean;
    afterwards?: RecordWork;
  },
): void {
  const { basis, shape, moments } = species;
  const change = readChange(k, view, species, isExchange);
  const { density, velocity } = change.fluid;
  const flux = change.velocityGain.map((gain) => k.of`${density} * ${gain}`);
  const work = flux.map((own, d) =>
    k.of`${own} * (${velocity[d]} + ${change.velocityGain[d]} / 2)`
  );
  basis.expect(k, { flux, work, heat: k.of`${change.energyGain} - ${k.sum(work)}`, particles: 0 });
  const describe = model === "bgk"
    ? describeReplacement
    : shape.symmetric
    ? describeDiffusion
    : describeConvolution;
  const act = describe(k, species, change);
  k.call((record) => {
    act(record);
    afterwards?.(record);
  });
  if (!shape.symmetric) k.setCoefficient(0, k.read(moments.density));
  basis.meet(k);
}

function readChange(
  k: OverRecord,
  { memory }: ThreadView,
  species: SpeciesView,
  isExchange: boolean,
): ChangeFormulas {
  const decay = memory.openAll(DECAY, species.index);
  const gains = isExchange ? memory.openAll(EXCHANGED, species.index) : undefined;
  const lost = k.read(decay.lost);
  return {
    fluid: fluidOf(k, readConserved(k, species)),
    exponent: k.read(decay.exponent),
    lost,
    perLost: k.of`${lost} > 0 ? 1 / ${lost} : 0`,
    velocityGain: species.unit.map((_, d) => gains ? k.read(gains.velocity[d]) : 0),
    varianceGain: gains ? k.read(gains.variance) : 0,
    energyGain: gains ? k.read(gains.energy) : 0,
  };
}

function describeReplacement(
  k: OverRecord,
  species: SpeciesView,
  change: ChangeFormulas,
): RecordWork {
  const { fluid, lost, perLost, velocityGain, varianceGain } = change;
  const slip = velocityGain.map((gain) => k.of`${gain} * ${perLost}`);
  const variance = k.of`${fluid.variance} + ${varianceGain} * ${perLost} - (1 - ${lost}) * ${
    squaredLength(k, slip)
  } / ${slip.length}`;
  const adder = new MaxwellianAdder(species, "after");
  adder.describe(k, k.of`1 - ${lost}`, k.of`${lost} * ${fluid.density}`, {
    velocity: slip.map((own, d) => k.of`${fluid.velocity[d]} + ${own}`),
    variance: slip.map(() => variance),
  });
  // A local basis has moved with the gain of velocity. The share that BGK keeps must stay behind.
  const moveBack = species.spec.local && velocityGain[0] !== 0
    ? describeMap(k, species, 1, (d) => [k.of`-${velocityGain[d]} / ${species.unit[d]}`, 0])
    : undefined;
  return (record) => {
    moveBack?.(record);
    adder.add(record);
  };
}

/** In the asymmetric bases, a^n on order n shrinks the distribution towards the basis' Maxwellian. */
function describeConvolution(
  k: OverRecord,
  species: SpeciesView,
  change: ChangeFormulas,
): RecordWork {
  const { fluid, lost, velocityGain, varianceGain } = change;
  const lostVariance = k.of`${lost} * (2 - ${lost})`;
  return describeMap(k, species, k.of`1 - ${lost}`, (d) => {
    const [[centre, variance], size] = [basisAlong(k, species, d), species.unit[d]];
    // A local basis has already moved with the gain of velocity, and has taken the cell along.
    const [moved, left] = species.spec.local ? [velocityGain[d], 0] : [0, velocityGain[d]];
    return [
      k.of`${left} * ${1 / size} + ${lost} * ((${fluid.velocity[d]} + ${moved}) * ${
        1 / size
      } - ${centre})`,
      k.of`(${varianceGain} + ${lostVariance} * ${fluid.variance}) * ${
        size ** -2
      } - ${lostVariance} * ${variance}`,
    ];
  });
}

/** Scales order n by factor^n, and convolves with the Maxwellian of each axis' shift and spread. */
function describeMap(
  k: OverRecord,
  { kernels, records, unit }: SpeciesView,
  factor: Value,
  along: (axis: number) => [Value, Value],
): RecordWork {
  const [own, terms] = [
    kernels.operator(MAXWELLIAN_TERMS),
    records.vectors("map terms", TERM.weights),
  ];
  k.setByLane(terms, TERM.keep, factor);
  unit.forEach((_, axis) =>
    [1, ...along(axis)].forEach((value, i) =>
      k.setByLane(terms, TERM.recurrences + 3 * axis + i, value)
    )
  );
  return (record) => {
    own.scaleOrders(record, terms, kernels.series);
    kernels.convolve(record, record);
  };
}
