// The rules and defaults that tie one key of a case to another.
import { product } from "../domain/tiles.ts";
import { LIMITS } from "./limits.ts";
import type { Draft, DraftSpecies } from "./schema.ts";
import { type Problem, Problems } from "./shapes.ts";
import type { Case, Species } from "./types.ts";

type Report = (path: Problem["path"], message: string) => void;

/** The fewest velocity dimensions with which each field component exists. */
const DIMENSIONS_NEEDED = { E: [1, 2, 3], B: [3, 3, 2] };
const AXES = ["x", "y", "z"];

/** Throws Problems. */
export function completeDraft(draft: Draft): Omit<Case, "name"> {
  const problems: Problem[] = [];
  const report: Report = (path, message) => problems.push({ path, message });
  const { fields, method, time, output } = draft;
  const velocities = draft.domain.velocity_dimensions ?? fewestVelocityDimensions(draft);
  const completed = {
    ...draft,
    domain: { ...draft.domain, velocity_dimensions: velocities },
    species: draft.species.map((one, index) =>
      completeSpecies(one, velocities, (path, text) => report(["species", index, ...path], text))
    ),
    output: { ...output, every: output.every ?? time.end / 20 },
  };
  checkDomain(completed.domain, report);
  checkNames(draft.species, report);
  checkFields(fields, velocities, report);
  checkMethod(method, velocities, report);
  checkSchedule(time, completed.output, report);
  checkMarginals(completed.output, velocities, report);
  if (problems.length > 0) throw new Problems(problems);
  return completed;
}

/** Enough for the box, for every list of velocities, and for the fields that act on them. */
function fewestVelocityDimensions({ domain, species, fields, output }: Draft): number {
  const lists = species.flatMap((one) => [
    one.basis_velocity,
    one.basis_temperature,
    ...one.maxwellian.flatMap(({ velocity, temperature }) => [velocity, temperature]),
  ]);
  return Math.max(
    domain.length.length,
    ...new Set(lists.map((list) => Array.isArray(list) ? list.length : 1)),
    ...output.marginals.map((name) => AXES.indexOf(name[2]) + 1),
    ...(["E", "B"] as const).flatMap((name) =>
      DIMENSIONS_NEEDED[name].filter((_, axis) => (fields[name]?.[axis] ?? 0) !== 0)
    ),
  );
}

function completeSpecies(draft: DraftSpecies, velocities: number, report: Report): Species {
  const perAxis = <T>(given: T | T[], ...path: Problem["path"]): T[] => {
    if (!Array.isArray(given)) return new Array<T>(velocities).fill(given);
    if (given.length !== velocities) {
      report(
        path,
        `is a list of ${given.length}, but domain.velocity_dimensions is ${velocities}; ` +
          "give one entry for each",
      );
    }
    return given;
  };
  checkOrder(draft.order, velocities, report);
  const { basis_velocity, basis_temperature, maxwellian, ...rest } = draft;
  return {
    ...rest,
    ...basis_velocity && { basis_velocity: perAxis(basis_velocity, "basis_velocity") },
    ...basis_temperature !== undefined &&
      { basis_temperature: perAxis(basis_temperature, "basis_temperature") },
    maxwellian: maxwellian.map(({ density, velocity = 0, temperature }, index) => ({
      density,
      velocity: perAxis(velocity, "maxwellian", index, "velocity"),
      temperature: perAxis(temperature, "maxwellian", index, "temperature"),
    })),
  };
}

function checkOrder(order: number | undefined, velocities: number, report: Report): void {
  const most = LIMITS.order[velocities - 1];
  if (order !== undefined && order > most) {
    report(
      ["order"],
      `must be at most ${most} with ${velocities} velocity dimensions, not ${order}`,
    );
  }
}

function checkDomain({ length, cells, velocity_dimensions }: Case["domain"], report: Report): void {
  if (cells.length !== length.length) {
    report(
      ["domain", "cells"],
      `is a list of ${cells.length}, but domain.length is a list of ${length.length}; ` +
        "give both one entry per space dimension",
    );
  }
  if (product(cells) > LIMITS.cells) {
    report(
      ["domain", "cells"],
      `makes ${product(cells)} cells, which cannot fit in memory; the limit is ${LIMITS.cells}`,
    );
  }
  if (velocity_dimensions < length.length) {
    report(
      ["domain", "velocity_dimensions"],
      `must be at least the ${length.length} space dimensions, not ${velocity_dimensions}`,
    );
  }
}

function checkNames(species: DraftSpecies[], report: Report): void {
  species.forEach(({ name }, index) => {
    if (species.findIndex((other) => other.name === name) < index) {
      report(["species", index, "name"], "is used twice; give each species its own");
    }
  });
}

function checkFields(fields: Case["fields"], velocities: number, report: Report): void {
  for (const name of ["E", "B"] as const) {
    fields[name]?.forEach((component, axis) => {
      const needed = DIMENSIONS_NEEDED[name][axis];
      if (component === 0) return;
      if (name === "B" && fields.model === "ampere") {
        report(
          ["fields", name],
          `has B_${AXES[axis]}, but the "ampere" model has no magnetic field; ` +
            'make it 0, or set fields.model = "maxwell"',
        );
      } else if (velocities < needed) {
        report(
          ["fields", name],
          `has ${name}_${AXES[axis]}, which needs ${needed} velocity dimensions; ` +
            `make it 0, or set domain.velocity_dimensions = ${needed}`,
        );
      }
    });
  }
}

function checkMethod(method: Case["method"], velocities: number, report: Report): void {
  const refuse: Report = (path, message) => report(["method", ...path], message);
  checkOrder(method.order, velocities, refuse);
  const convection = method.convection ?? "polynomial";
  const orders = convection === "hll" ? [2] : [4, 6];
  if (method.space_order !== undefined && !orders.includes(method.space_order)) {
    refuse(
      ["space_order"],
      `must be ${orders.join(" or ")} with convection = "${convection}", not ${method.space_order}`,
    );
  }
  for (const [key, owner] of [["integrator", "hll"], ["grid_damping", "polynomial"]] as const) {
    if (method[key] !== undefined && convection !== owner) {
      refuse([key], `applies only with method.convection = "${owner}"; set that, or remove it`);
    }
  }
}

function checkSchedule(time: Case["time"], output: Case["output"], report: Report): void {
  if (time.cfl !== undefined && time.step !== undefined) {
    report(["time", "step"], "and time.cfl both set the step; keep one of them");
  }
  for (const key of ["every", "checkpoint_every"] as const) {
    if (time.end / (output[key] ?? Infinity) > LIMITS.frames) {
      report(
        ["output", key],
        `comes round more than ${LIMITS.frames} times before time.end; ` +
          `make it at least ${time.end / LIMITS.frames}`,
      );
    }
  }
}

function checkMarginals({ marginals }: Case["output"], velocities: number, report: Report): void {
  marginals.forEach((name, index) => {
    if (AXES.indexOf(name[2]) >= velocities) {
      report(
        ["output", "marginals"],
        `has "${name}", but domain.velocity_dimensions is ${velocities}; remove it`,
      );
    } else if (marginals.indexOf(name) < index) {
      report(["output", "marginals"], `has "${name}" twice; remove one`);
    }
  });
}
