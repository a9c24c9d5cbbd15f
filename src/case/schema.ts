// The keys of a case file, with the type, range and default of each.
import { InputError } from "../errors.ts";
import type { Scope } from "./formula.ts";
import { LIMITS } from "./limits.ts";
import { list, optional, type Reader, table, withDefault } from "./shapes.ts";
import type { Case, Filter, Maxwellian, Profile, Species } from "./types.ts";
import {
  ANY,
  isTable,
  mustBe,
  NOT_NEGATIVE,
  POSITIVE,
  readChoice,
  readFlag,
  readName,
  readNumber,
  readProfile,
  type Rule,
  wholeNumber,
} from "./values.ts";

/** A case whose values are each right on their own; what depends on other keys is still open. */
export interface Draft {
  constants: Case["constants"];
  domain: { length: number[]; cells: number[]; velocity_dimensions?: number };
  species: DraftSpecies[];
  fields: Case["fields"];
  method: Case["method"];
  time: Case["time"];
  output: Omit<Case["output"], "every"> & { every?: number };
}

export interface DraftSpecies extends Omit<Species, "maxwellian" | "basis_temperature"> {
  maxwellian: DraftMaxwellian[];
  basis_temperature?: number | number[];
}

export interface DraftMaxwellian extends Pick<Maxwellian, "density"> {
  velocity?: Profile[];
  temperature: Profile | Profile[];
}

const CFL: Rule = { wanted: "above 0 and at most 1", holds: (value) => value > 0 && value <= 1 };

/** Throws Problems. */
export function readDraft(data: Record<string, unknown>, scope: Scope): Draft {
  const number = (rule = ANY): Reader<number> => (given) =>
    readNumber(given, scope.constants, rule);
  const profile = (rule = ANY): Reader<Profile> => (given) => readProfile(given, scope, rule);
  const homes = new Map(Object.keys(scope.constants).map((name) => [name, "[constants]"]));
  const section = <T>(header: string, readers: Parameters<typeof table<T>>[1]): Reader<T> => {
    for (const key of Object.keys(readers)) homes.set(key, header);
    return table<T>(header, readers, homes);
  };

  const domain = section<Draft["domain"]>("[domain]", {
    length: perAxis(number(POSITIVE), "space"),
    cells: perAxis(number(wholeNumber(1, LIMITS.cellsPerAxis)), "space"),
    velocity_dimensions: optional(number(wholeNumber(1, 3))),
  });
  const filter = section<Filter>("filter = { rate = …, power = … }", {
    rate: number(NOT_NEGATIVE),
    power: number(POSITIVE),
  });
  const expansion = {
    order: optional(number(wholeNumber(3, LIMITS.order[0]))),
    basis: optional(choice("uniform", "local")),
    filter: optional((given) => isTable(given) ? filter(given) : readNoFilter(given)),
  };
  const maxwellian = section<DraftMaxwellian>("[[species.maxwellian]]", {
    density: profile(),
    velocity: optional(perAxis(profile(), "velocity")),
    temperature: oneOrPerAxis(profile(POSITIVE)),
  });
  const species = section<DraftSpecies>("[[species]]", {
    name: readName,
    charge: number(),
    mass: number(POSITIVE),
    ...expansion,
    basis_velocity: optional(perAxis(number(), "velocity")),
    basis_temperature: optional(oneOrPerAxis(number(POSITIVE))),
    maxwellian: tables(maxwellian, 1, LIMITS.maxwellians, "[[species.maxwellian]]"),
  });
  const field = list(profile(), 3, 3, "a list of three components, such as [0, 0, 1]");
  const fields = section<Draft["fields"]>("[fields]", {
    model: withDefault(choice("maxwell", "ampere"), "maxwell"),
    E: optional(field),
    B: withDefault(field, [0, 0, 0]),
    frequency_ratio: withDefault(number(POSITIVE), 1),
    cancel_mean_current: withDefault(readFlag, false),
  });
  const method = section<Draft["method"]>("[method]", {
    ...expansion,
    convection: optional(choice("polynomial", "hll")),
    space_order: optional(number()),
    integrator: optional(choice("euler", "rk2", "rk3")),
    maxwell: optional(choice("explicit", "implicit")),
    grid_damping: optional(number(NOT_NEGATIVE)),
    gauss_cleaning: optional(readFlag),
  });
  const time = section<Draft["time"]>("[time]", {
    end: number(POSITIVE),
    cfl: optional(number(CFL)),
    step: optional(number(POSITIVE)),
  });
  const output = section<Draft["output"]>("[output]", {
    every: optional(number(POSITIVE)),
    checkpoint_every: optional(number(POSITIVE)),
    checkpoint_minutes: withDefault(number(POSITIVE), 15),
    coefficients: withDefault(readFlag, false),
    marginals: withDefault(list(choice("v_x", "v_y", "v_z"), 0, 3, 'a list such as ["v_x"]'), []),
    velocity_points: withDefault(number(wholeNumber(2, LIMITS.velocityPoints)), 128),
    precision: optional(choice("float32", "float64")),
    compression: optional(readFlag),
  });

  return table<Draft>("a case", {
    constants: () => scope.constants,
    domain,
    species: withDefault(tables(species, 0, LIMITS.species, "[[species]]"), []),
    fields: withDefault(fields, {}),
    method: withDefault(method, {}),
    time,
    output: withDefault(output, {}),
  }, homes)(data);
}

function readNoFilter(given: unknown): false {
  if (given === false) return given;
  throw new InputError(mustBe("false or a table such as { rate = 2, power = 36 }", given));
}

function choice<T extends string>(...choices: T[]): Reader<T> {
  return (given) => readChoice(given, choices);
}

function perAxis<T>(entry: Reader<T>, kind: "space" | "velocity"): Reader<T[]> {
  return list(entry, 1, 3, `a list in [ ], one entry for each of 1 to 3 ${kind} dimensions`);
}

function oneOrPerAxis<T>(entry: Reader<T>): Reader<T | T[]> {
  return (given) => Array.isArray(given) ? perAxis(entry, "velocity")(given) : entry(given);
}

function tables<T>(entry: Reader<T>, least: number, most: number, header: string): Reader<T[]> {
  return list(entry, least, most, `${least} to ${most} tables, each headed ${header}`);
}
