// The formula of a [species.distribution], as a factor that depends on position alone, times a shape.
import { cellAt, expressionOf, NO_CELL } from "../../case/formula.ts";
import {
  bind,
  Call,
  call,
  evaluate,
  type Expression,
  type Variables,
  variablesIn,
} from "../../case/formula/expression.ts";
import { divide, multiply } from "../../case/formula/functions.ts";
import type { Distribution } from "../../case/sections/distribution.ts";
import type { Case } from "../../case/types.ts";
import type { VelocityGrid } from "../../hermite/velocity_grid.ts";
import type { Point } from "./profiles.ts";

export class DistributionFormula {
  readonly ranges: number[][];
  readonly #factor: Expression;
  readonly #shape: Expression;
  readonly #density?: Expression;
  /** The largest parts of the shape that depend on position alone. */
  readonly #parameters: Expression[];

  /** `quiet` leaves out the noise. */
  constructor(
    private readonly c: Case,
    distribution: Distribution,
    private readonly quiet = false,
  ) {
    this.ranges = distribution.velocity_range;
    [this.#factor, this.#shape] = factorise(expressionOf(distribution.formula, c));
    this.#parameters = partsOfPosition(this.#shape);
    if (distribution.density !== undefined) this.#density = expressionOf(distribution.density, c);
  }

  /** Whether the shape changes along this axis of space. */
  variesAlong(axis: number): boolean {
    return variablesIn(this.#shape).has((["x", "y", "z"] as const)[axis]);
  }

  /** Points with the same key have the same shape. */
  keyAt(point: Point): string {
    const variables = this.#variablesAt(point);
    return this.#parameters.map((part) => evaluate(part, variables)).join();
  }

  /** The density at a point where the shape has this integral. */
  densityAt(point: Point, integral: number): number {
    const variables = this.#variablesAt(point);
    const own = evaluate(this.#factor, variables) as number * integral;
    if (this.#density === undefined || !(own >= 0)) return own;
    const wanted = evaluate(this.#density, variables) as number;
    return own === 0 && wanted !== 0 ? NaN : wanted;
  }

  factorAt(point: Point): number {
    return evaluate(this.#factor, this.#variablesAt(point)) as number;
  }

  shapeAt(point: Point, { points: [x, y = ONE_POINT, z = ONE_POINT] }: VelocityGrid): Float64Array {
    const values = new Float64Array(x.length * y.length * z.length);
    const ofRows = bind(this.#shape, { ...this.#variablesAt(point), v_x: x });
    let at = 0;
    for (const v_z of z) {
      const ofPlane = bind(ofRows, { v_z });
      for (const v_y of y) {
        const row = evaluate(ofPlane, { v_y });
        if (typeof row === "number") values.fill(row, at, at + x.length);
        else values.set(row, at);
        at += x.length;
      }
    }
    return values;
  }

  #variablesAt(point: Point): Variables {
    const [x, y = 0, z = 0] = point;
    return { x, y, z, cell: this.quiet ? NO_CELL : cellAt(this.c, [x, y, z]) };
  }
}

const ONE_POINT = Float64Array.of(0);

function hasVelocity(expression: Expression): boolean {
  return [...variablesIn(expression)].some((name) => name.startsWith("v_"));
}

function factorise(expression: Expression): [Expression, Expression] {
  if (!hasVelocity(expression)) return [expression, 1];
  if (!(expression instanceof Call && [multiply, divide].includes(expression.operate))) {
    return [1, expression];
  }
  const [left, right] = [factorise(expression.a), factorise(expression.b)];
  return [call(expression.operate, left[0], right[0]), call(expression.operate, left[1], right[1])];
}

function partsOfPosition(expression: Expression): Expression[] {
  if (!hasVelocity(expression)) return typeof expression === "number" ? [] : [expression];
  return expression instanceof Call
    ? [expression.a, expression.b, expression.c].flatMap(partsOfPosition)
    : [];
}
