// The sections of a case file. Each has its keys, with their types, ranges and defaults, in sections/.
import type { Scope } from "./formula.ts";
import { createKeys } from "./keys.ts";
import { domainReader, type DraftDomain } from "./sections/domain.ts";
import { fieldsReader } from "./sections/fields.ts";
import { methodReader } from "./sections/method.ts";
import { type DraftOutput, outputReader } from "./sections/output.ts";
import { type DraftSpecies, speciesReader } from "./sections/species.ts";
import { timeReader } from "./sections/time.ts";
import { withDefault } from "./shapes.ts";
import type { Case } from "./types.ts";

/** A case whose values are each right on their own; what depends on other keys is still open. */
export interface Draft extends Omit<Case, "name" | "domain" | "species" | "output"> {
  domain: DraftDomain;
  species: DraftSpecies[];
  output: DraftOutput;
}

/** Throws Problems. */
export function readDraft(data: Record<string, unknown>, scope: Scope): Draft {
  const keys = createKeys(scope);
  return keys.root<Draft>({
    constants: () => scope.constants,
    domain: domainReader(keys),
    species: withDefault(speciesReader(keys), []),
    fields: withDefault(fieldsReader(keys), {}),
    method: withDefault(methodReader(keys), {}),
    time: timeReader(keys),
    output: withDefault(outputReader(keys), {}),
  })(data);
}
