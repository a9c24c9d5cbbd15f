// [fields]: the model of the plasma's own fields, and their initial values.
import type { FieldBoundary, Sides } from "../boundaries.ts";
import type { Profile } from "../formula.ts";
import { choice, type Keys, threeComponents } from "../keys.ts";
import { AXES, type Report } from "../report.ts";
import { optional, type Reader, withDefault } from "../shapes.ts";
import { POSITIVE, readFlag } from "../values.ts";
import { readFieldBoundaries, sidesReader } from "./boundaries.ts";
import type { Method } from "./method.ts";

export interface Fields {
  model: "maxwell" | "ampere" | "poisson" | "none";
  /** Three components. Left out, E solves Gauss's law for the initial charge. */
  E?: Profile[];
  /** Three components. */
  B: Profile[];
  /** omega_ce / omega_pe. */
  frequency_ratio: number;
  cancel_mean_current: boolean;
  /** Left out, they follow from those of the domain. */
  boundaries?: Sides<FieldBoundary>[];
  /** Of the conductors under "poisson", as formulas of t; 0 if left out. */
  potential?: Sides<Profile>[];
}

/** The fewest velocity dimensions with which each field component exists. */
export const DIMENSIONS_NEEDED = { E: [1, 2, 3], B: [3, 3, 2] };

export function fieldsReader({ section, number, ofTime, profile }: Keys): Reader<Fields> {
  return section<Fields>("[fields]", {
    model: withDefault(choice("maxwell", "ampere", "poisson", "none"), "maxwell"),
    E: optional(threeComponents(profile())),
    B: withDefault(threeComponents(profile()), [0, 0, 0]),
    frequency_ratio: withDefault(number(POSITIVE), 1),
    cancel_mean_current: withDefault(readFlag, false),
    boundaries: readFieldBoundaries,
    potential: sidesReader(ofTime(), '[[0, "-5*sin(t)"]]'),
  });
}

export function fieldsVelocityDimensions(fields: { E?: Profile[]; B?: Profile[] }): number {
  return Math.max(
    1,
    ...(["E", "B"] as const).flatMap((name) =>
      DIMENSIONS_NEEDED[name].filter((_, axis) => (fields[name]?.[axis] ?? 0) !== 0)
    ),
  );
}

export function checkFields(fields: Fields, velocities: number, report: Report): void {
  for (const name of ["E", "B"] as const) {
    fields[name]?.forEach((component, axis) => {
      const needed = DIMENSIONS_NEEDED[name][axis];
      if (component === 0) return;
      if (name === "B" && fields.model !== "maxwell") {
        report(
          [name],
          `has B_${AXES[axis]}, but the "${fields.model}" model has no magnetic field; ` +
            'make it applied.B, or set fields.model = "maxwell"',
        );
      } else if (velocities < needed) {
        report(
          [name],
          `has ${name}_${AXES[axis]}, which needs ${needed} velocity dimensions; ` +
            `make it 0, or set domain.velocity_dimensions = ${needed}`,
        );
      }
    });
  }
}

/** `report` takes paths from the top of the case. */
export function checkPoisson({ model, E }: Fields, method: Method, report: Report): void {
  if (model !== "poisson") return;
  if (E) {
    report(
      ["fields", "E"],
      'cannot be given under "poisson", where E follows from the charge; remove it, or make it applied.E',
    );
  }
  if (method.integrator === "euler") {
    report(
      ["method", "integrator"],
      'is "euler", which cannot keep the energy under "poisson"; set it to "rk3"',
    );
  }
  if (method.field_damping) {
    report(["method", "field_damping"], 'has nothing to damp under "poisson"; remove it');
  }
  if (method.gauss_cleaning) {
    report(["method", "gauss_cleaning"], 'has nothing to clean under "poisson"; remove it');
  }
}
