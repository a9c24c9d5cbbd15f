// The sections of a case file. Each has its keys, with their types, ranges and defaults, in sections/.
import type { Names } from "./constants.ts";
import { createKeys } from "./keys.ts";
import { appliedReader } from "./sections/applied.ts";
import { collisionsReader } from "./sections/collisions.ts";
import { domainReader, type DraftDomain } from "./sections/domain.ts";
import { fieldsReader } from "./sections/fields.ts";
import { type DraftMethod, methodReader } from "./sections/method.ts";
import { type DraftOutput, outputReader } from "./sections/output.ts";
import { type DraftSpecies, speciesReader } from "./sections/species.ts";
import { timeReader } from "./sections/time.ts";
import { unitsReader } from "./sections/units.ts";
import { optional, withDefault } from "./shapes.ts";
import type { Case } from "./types.ts";

/** A case whose values are each right on their own; what depends on other keys is still open. */
export interface Draft extends Omit<Case, "name" | "domain" | "species" | "method" | "output"> {
  domain: DraftDomain;
  species: DraftSpecies[];
  method: DraftMethod;
  output: DraftOutput;
}

/** Throws Problems. */
export function readDraft(
  data: Record<string, unknown>,
  { constants, known }: Names,
  dimensions: number,
): Draft {
  const keys = createKeys({ constants: known, dimensions }, Object.keys(constants));
  return keys.root<Draft>({
    constants: () => constants,
    units: optional(unitsReader(keys)),
    domain: domainReader(keys),
    species: withDefault(speciesReader(keys), []),
    collisions: optional(collisionsReader(keys)),
    fields: withDefault(fieldsReader(keys), {}),
    applied: optional(appliedReader(keys)),
    method: withDefault(methodReader(keys), {}),
    time: timeReader(keys),
    output: withDefault(outputReader(keys), {}),
  })(data);
}
