// Applies the rules and defaults that tie one key of a case to another.
import { type Report, within } from "./report.ts";
import type { Draft } from "./schema.ts";
import { appliedVelocityDimensions, checkApplied, checkNoFields } from "./sections/applied.ts";
import { checkBoundaries, impliedBoundaries } from "./sections/boundaries.ts";
import { checkCollisions } from "./sections/collisions.ts";
import { checkDomain } from "./sections/domain.ts";
import { checkFields, checkPoisson, fieldsVelocityDimensions } from "./sections/fields.ts";
import { checkVelocityRange } from "./sections/marginals.ts";
import { completeMethod } from "./sections/method.ts";
import { completeOutput, outputVelocityDimensions } from "./sections/output.ts";
import {
  checkSpeciesNames,
  completeSpecies,
  speciesVelocityDimensions,
} from "./sections/species.ts";
import { checkTime } from "./sections/time.ts";
import { type Problem, Problems } from "./shapes.ts";
import type { Case } from "./types.ts";

/** Throws Problems. */
export function completeDraft(draft: Draft): Omit<Case, "name"> {
  const problems: Problem[] = [];
  const report: Report = (path, message) => problems.push({ path, message });
  const velocities = draft.domain.velocity_dimensions ?? fewestVelocityDimensions(draft);
  const domain = { ...draft.domain, velocity_dimensions: velocities, ...impliedBoundaries(draft) };
  const species = draft.species.map((one, index) =>
    completeSpecies(one, velocities, within(report, "species", index))
  );
  checkDomain(domain, within(report, "domain"));
  checkSpeciesNames(species, within(report, "species"));
  checkCollisions(draft.collisions, species.map(({ name }) => name), within(report, "collisions"));
  checkFields(draft.fields, velocities, within(report, "fields"));
  checkApplied(draft.applied, draft.fields, velocities, within(report, "applied"));
  const method = completeMethod(draft.method, velocities, within(report, "method"));
  checkPoisson(draft.fields, method, report);
  checkBoundaries({ ...draft, domain, species }, report);
  checkNoFields(draft.fields, method, report);
  checkTime(draft.time, within(report, "time"));
  const output = completeOutput(draft.output, domain, draft.time, within(report, "output"));
  checkVelocityRange(output, species, within(report, "output"));
  if (problems.length > 0) throw new Problems(problems);
  return { ...draft, domain, species, method, output };
}

/** Enough for the box, for every list of velocities, and for the fields that act on them. */
function fewestVelocityDimensions({ domain, species, fields, applied, output }: Draft): number {
  return Math.max(
    domain.length.length,
    ...species.map(speciesVelocityDimensions),
    outputVelocityDimensions(output),
    fieldsVelocityDimensions(fields),
    appliedVelocityDimensions(applied),
  );
}
