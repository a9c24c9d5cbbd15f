// [[collisions]]: one table for each species that collides with itself, and for each pair.
import { InputError } from "../../errors.ts";
import type { Profile } from "../formula.ts";
import { choice, type Keys, tables } from "../keys.ts";
import { LIMITS } from "../limits.ts";
import type { Report } from "../report.ts";
import { list, type Reader, withDefault } from "../shapes.ts";
import { didYouMean } from "../suggest.ts";
import { describe, mustBe, NOT_NEGATIVE, readName } from "../values.ts";

export interface Collisions {
  /** One name, or two different ones. */
  species: string[];
  model: "dougherty" | "bgk";
  /** Of the first species on the second. */
  frequency: Profile;
  /** "coulomb" follows the density and the temperature from their initial means. */
  scaling: "constant" | "coulomb";
}

const PARTNERS = 'a species\' name, or a list of two, such as ["electrons", "ions"]';

export function collisionsReader({ section, profile }: Keys): Reader<Collisions[]> {
  const collisions = section<Collisions>("[[collisions]]", {
    species: readPartners,
    model: withDefault(choice("dougherty", "bgk"), "dougherty"),
    frequency: profile(NOT_NEGATIVE),
    scaling: withDefault(choice("constant", "coulomb"), "constant"),
  });
  return tables(collisions, 0, LIMITS.collisions, "[[collisions]]");
}

function readPartners(given: unknown): string[] {
  if (typeof given === "string") return [readName(given)];
  if (!Array.isArray(given)) throw new InputError(mustBe(PARTNERS, given));
  return [...new Set(list(readName, 1, 2, PARTNERS)(given))];
}

export function checkCollisions(all: Collisions[] = [], names: string[], report: Report): void {
  const pairs = all.map(({ species }) => JSON.stringify(species.toSorted()));
  all.forEach(({ species }, index) => {
    for (const name of species.filter((name) => !names.includes(name))) {
      const known = names.slice(0, 10).map(describe).join(", ") || "none";
      report(
        [index, "species"],
        `has ${describe(name)}, which is not a species` +
          (didYouMean(name, names) || `; the case has ${known}`),
      );
    }
    const first = pairs.indexOf(pairs[index]);
    if (first === index) return;
    report(
      [index, "species"],
      `repeats those of collisions.${first}; keep one table` +
        (species.length > 1
          ? ", from which the second species' collisions on the first follow"
          : ""),
    );
  });
}
