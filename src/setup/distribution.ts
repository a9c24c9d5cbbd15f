// What the choice of the defaults knows of a [species.distribution].
import type { Case } from "../case/types.ts";
import { product, ravel, unravel } from "../domain/tiles.ts";
import { InputError } from "../errors.ts";
import { Indices } from "../hermite/indices.ts";
import { type BasisShape, velocityUnits } from "../hermite/shape.ts";
import { GridProjection, VelocityGrid } from "../hermite/velocity_grid.ts";
import { AXES } from "../scheme/diagnostics/frame_columns.ts";
import { DistributionFormula } from "../scheme/initial/distribution_formula.ts";
import type { Component, Point } from "../scheme/initial/profiles.ts";
import { type Survey, surveyShape } from "./formula_survey.ts";

/** How well a basis holds a formula, at the worst of the places that were tried. */
export interface Representation {
  /** The rms difference, over the rms of the formula. */
  error: number;
  /** The share of the thermal energy that lies beyond the basis' range. */
  energy_outside: number;
}

/** By velocity dimensions: a shape that changes in space is surveyed at about this many points. */
const MOST_NODES = [256, 100, 64];

export class SurveyedDistribution {
  /** On a lattice that includes the ends of the box. */
  readonly nodes: { point: Point; survey: Survey }[];
  readonly #counts: number[];
  readonly #key: string;
  readonly #quiet: DistributionFormula;
  readonly #noisy: DistributionFormula;

  constructor(private readonly c: Case, index: number) {
    const { name, distribution } = c.species[index];
    const { cells, length, origin, velocity_dimensions } = c.domain;
    this.#key = `species.${name}.distribution`;
    this.#noisy = new DistributionFormula(c, distribution!);
    const formula = this.#quiet = new DistributionFormula(c, distribution!, true);
    const varies = cells.map((count, axis) => count > 1 && formula.variesAlong(axis));
    const most = Math.floor(
      MOST_NODES[velocity_dimensions - 1] ** (1 / varies.filter(Boolean).length),
    );
    this.#counts = cells.map((count, axis) => varies[axis] ? Math.min(count, most) + 1 : 1);
    const known = new Map<string, Survey>();
    this.nodes = Array.from({ length: product(this.#counts) }, (_, node) => {
      const point = unravel(node, this.#counts).map((place, axis) => {
        // Just inside the box, since a formula need not be finite on its very edge.
        const share = varies[axis]
          ? 1e-6 + (1 - 2e-6) * place / (this.#counts[axis] - 1)
          : 0.5 / cells[axis];
        return (origin?.[axis] ?? 0) + share * length[axis];
      });
      const key = formula.keyAt(point);
      if (!known.has(key)) known.set(key, this.#survey(point));
      return { point, survey: known.get(key)! };
    });
    if (this.nodes.every(({ survey }) => survey.density === 0)) {
      throw new InputError(
        `${c.name}: ${this.#key}.formula is 0 wherever it was tried; make velocity_range fit it more closely`,
      );
    }
  }

  /** A resolved case shares these tables with the case that it came from. */
  isOf({ domain, constants, units, fields }: Case): boolean {
    const { c } = this;
    return domain === c.domain && constants === c.constants && units === c.units &&
      fields === c.fields;
  }

  /** A Maxwellian with the formula's density, mean and variances. */
  standIn(point: Point, quiet: boolean): Component {
    const { length, origin } = this.c.domain;
    const places = this.#counts.map((count, axis) =>
      Math.max(0, Math.min(1, (point[axis] - (origin?.[axis] ?? 0)) / length[axis])) * (count - 1)
    );
    const corners = places.reduce<{ at: number[]; weight: number }[]>((found, place) => {
      const [below, share] = [Math.floor(place), place % 1];
      return found.flatMap(({ at, weight }) => [
        { at: [...at, below], weight: weight * (1 - share) },
        ...share > 0 ? [{ at: [...at, below + 1], weight: weight * share }] : [],
      ]);
    }, [{ at: [], weight: 1 }]);
    const mean = (value: (survey: Survey) => number): number =>
      corners.reduce(
        (sum, { at, weight }) => sum + weight * value(this.nodes[ravel(at, this.#counts)].survey),
        0,
      );
    const formula = quiet ? this.#quiet : this.#noisy;
    const integral = mean((survey) => survey.density);
    const density = formula.densityAt(point, integral);
    if (!(density >= 0 && density <= 1e20)) {
      this.#refuseDensity(point, formula.factorAt(point) * integral, density);
    }
    const each = (values: (survey: Survey) => number[]): number[] =>
      formula.ranges.map((_, axis) => mean((survey) => values(survey)[axis]));
    return {
      density,
      velocity: each((s) => s.velocity),
      variance: each((s) => s.variance),
      isStandIn: true,
    };
  }

  /** `shapeFor` gives the basis at a point with these moments. */
  representation(shapeFor: (moments: Survey) => BasisShape): Representation {
    const present = this.nodes.filter(({ survey }) => survey.density !== 0);
    const extremes = [
      (survey: Survey) => Math.min(...survey.axes.map(({ finest }) => finest)),
      (survey: Survey) => -Math.max(...survey.axes.flatMap(({ extent }) => extent.map(Math.abs))),
    ].map((rank) => present.reduce((a, b) => rank(b.survey) < rank(a.survey) ? b : a));
    const results = [...new Set(extremes)].map(({ point, survey }) => {
      const shape = shapeFor(survey);
      const grid = VelocityGrid.forBasis(this.#quiet.ranges, shape);
      const projection = new GridProjection(
        grid,
        new Indices(shape.orders),
        shape,
        velocityUnits(shape),
      );
      const values = this.#quiet.shapeAt(point, grid);
      const held = projection.evaluate(projection.project(values));
      const squared = values.reduce((sum, value) => sum + value * value, 0);
      const missed = values.reduce((sum, value, i) => sum + (value - held[i]) ** 2, 0);
      const pressure = ({ density, variance }: Component): number =>
        density * variance.reduce((a, b) => a + b);
      const isClipped = grid.ranges.some(([low, high], axis) => {
        const [from, to] = this.#quiet.ranges[axis];
        return low > from || high < to;
      });
      const outside = isClipped ? 1 - pressure(grid.moments(values)) / pressure(survey) : 0;
      return { error: Math.min(1e10, Math.sqrt(missed / squared)), outside };
    });
    return {
      error: Math.max(...results.map(({ error }) => Number.isNaN(error) ? 1 : error)),
      energy_outside: Math.max(0, ...results.map(({ outside }) => outside)),
    };
  }

  #survey(point: Point): Survey {
    return surveyShape(this.#quiet, point, (value, velocity) => {
      const at = [...named(point, ""), ...named(velocity, "v_")].join(", ");
      throw new InputError(
        `${this.c.name}: ${this.#key}.formula is ${
          Number.isFinite(value) ? "negative" : value
        } at ${at}; ` +
          "it must be finite and 0 or more, so narrow velocity_range, or guard it with if(…) or max(0, …)",
      );
    });
  }

  #refuseDensity(point: Point, own: number, density: number): never {
    const at = named(point, "").join(", ");
    const sentence = own === 0
      ? `formula is 0 at ${at}, so it cannot be scaled to the density there; make that 0 too`
      : own > 0 && own !== density
      ? `density is ${density} at ${at}; it must be from 0 to 1e20 everywhere`
      : `formula has the density ${own} at ${at}; it must be from 0 to 1e20 everywhere`;
    throw new InputError(`${this.c.name}: ${this.#key}.${sentence}`);
  }
}

function named(values: readonly number[], prefix: string): string[] {
  return values.map((value, axis) => `${prefix}${AXES[axis]} = ${Number(value.toPrecision(4))}`);
}

const surveyed = new WeakMap<object, SurveyedDistribution>();

/** Nothing, for a species that has no formula. */
export function distributionOf(c: Case, index: number): SurveyedDistribution | undefined {
  const { distribution } = c.species[index];
  if (!distribution) return undefined;
  const known = surveyed.get(distribution);
  if (known?.isOf(c)) return known;
  return surveyed.set(distribution, new SurveyedDistribution(c, index)).get(distribution);
}
