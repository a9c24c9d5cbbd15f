// The defaults of a uniform or local basis that the case has named. It stays as it starts, so it
// must allow for what the run will do. docs/settings.md gives the reasons for these rules.
import type { Case, Filter, ResolvedSpecies, Species } from "../case/types.ts";
import { omittedShares, type TrialBasis } from "./representation.ts";
import { rounded, roundedTo } from "./rounding.ts";
import type { Sample } from "./sample.ts";
import { activeWavenumber, type Scales, type SpeciesScales } from "./scales.ts";

/** By the number of velocity dimensions: the orders between which the default is chosen. */
const LOWEST_ORDER = [64, 40, 14];
const HIGHEST_ORDER = [256, 80, 28];

/** The default order leaves out at most this share of the initial state's squared norm. */
const OMITTED_SHARE = 1e-5;

/**
 * A species that swings much faster than its thermal speed behaves as a fluid, and no series can
 * follow its thin distribution: a long one only amplifies noise. It gets a short, strongly damped one.
 */
const FLUID_LIKE = { swing: 2, order: 16, power: 8, ratePerPlasmaFrequency: 5 };

/** A drift through other species widens a basis by at most this many variances. */
const LARGEST_SLIP = 16;

function isFluidLike({ swing, whole }: SpeciesScales): boolean {
  return swing.some((squared, axis) => squared > FLUID_LIKE.swing * whole.variance[axis]);
}

export function resolveFixed(
  c: Case,
  index: number,
  species: Species,
  basis: "uniform" | "local",
  samples: Sample[],
  scales: Scales,
): ResolvedSpecies {
  const trial = chooseBasis(c, species, scales.species[index], basis === "local");
  const dimensions = c.domain.velocity_dimensions;
  const isFluid = isFluidLike(scales.species[index]);
  const chooseOrder = (): number => {
    if (isFluid) return FLUID_LIKE.order;
    const [lowest, highest] = [LOWEST_ORDER[dimensions - 1], HIGHEST_ORDER[dimensions - 1]];
    const points = samples.map((sample) => sample.species[index]);
    const omitted = omittedShares(points, basis === "local" ? undefined : trial, highest);
    const enough = omitted.findIndex((share) => share < OMITTED_SHARE);
    // The tail and the filter take the top of the series, so the state must fit below them.
    return enough < 0
      ? highest
      : Math.min(highest, Math.max(lowest, 2 * Math.ceil(enough * 2 / 3)));
  };
  const order = species.order ?? chooseOrder();
  const thermalSpeed = Math.sqrt(Math.max(...trial.variance.slice(0, c.domain.cells.length)));
  const filter = isFluid
    ? {
      rate: rounded(FLUID_LIKE.ratePerPlasmaFrequency * scales.plasmaFrequency),
      power: FLUID_LIKE.power,
    }
    : chooseFilter(c, order, thermalSpeed, scales);
  return {
    ...species,
    order,
    basis,
    filter: species.filter ?? filter,
    basis_velocity: trial.velocity,
    basis_temperature: species.basis_temperature ??
      trial.variance.map((variance) => rounded(variance * species.mass)),
  };
}

function chooseBasis(
  c: Case,
  species: Species,
  scales: SpeciesScales,
  isLocal: boolean,
): TrialBasis {
  const { whole, local, hottest, swing, slip } = scales;
  const velocity = species.basis_velocity ??
    whole.velocity.map((drift, axis) => roundedTo(drift, Math.sqrt(whole.variance[axis]) / 100));
  if (species.basis_temperature) {
    return { velocity, variance: species.basis_temperature.map((value) => value / species.mass) };
  }
  const spread = whole.variance.map((variance, axis) =>
    variance + swing[axis] + Math.min(slip[axis], LARGEST_SLIP * variance) +
    (whole.velocity[axis] - velocity[axis]) ** 2
  );
  const isotropic = spread.reduce((sum, value) => sum + value) / spread.length;
  if (isLocal) return { velocity, variance: spread.map(() => isotropic) };
  // A magnetic field, or the instability that makes one, shares the heat out among the axes.
  const shared = c.fields.model === "maxwell" && species.charge !== 0 ? isotropic : 0;
  const variance = spread.map((value, axis) => {
    if (isFluidLike(scales)) return value + 3 * Math.max(...swing);
    // A series converges only if nothing is more than twice as hot as its basis, and flows and
    // beams will turn into heat. But a basis much wider than a cold beam needs a high order.
    const thermal = Math.min(hottest[axis] + swing[axis], value);
    const warmBeams = Math.min(0.9 * local[axis], 2.5 * thermal);
    return Math.max((thermal + value) / 2, warmBeams, 0.7 * hottest[axis], shared);
  });
  // Equal variances make the magnetic force cheaper.
  const widest = Math.max(...variance);
  const isNearlyRound = shared > 0 && Math.min(...variance) > 0.75 * widest;
  return { velocity, variance: isNearlyRound ? variance.map(() => widest) : variance };
}

/**
 * Phase mixing carries a perturbation up the orders at the speed 2 k v sqrt(n). This filter takes
 * about three e-folds off it on its way to the top, and as many on its way back.
 */
function chooseFilter(c: Case, order: number, thermalSpeed: number, scales: Scales): Filter {
  const power = Math.min(36, Math.max(8, Math.round(1.5 * order - 10)));
  const mixing = activeWavenumber(c, thermalSpeed, scales) * thermalSpeed;
  return { rate: rounded(6 * (power + 1) * mixing / Math.sqrt(order)), power };
}
