// What the dimensionless quantities stand for in SI, once a case says which density 1 is.

/** CODATA 2018. */
const ELECTRON_CHARGE = 1.602176634e-19;
const ELECTRON_MASS = 9.1093837015e-31;
const LIGHT_SPEED = 299792458;
const PERMITTIVITY = 8.8541878128e-12;
const PROTON_MASS = 1836.15267343;

/** The SI value of a 1 of each quantity; that of a temperature is in eV. */
export interface UnitScales {
  density: number;
  time: number;
  length: number;
  velocity: number;
  mass: number;
  charge: number;
  temperature: number;
  E: number;
  B: number;
  potential: number;
}

/** `density` is in electrons per cubic metre. */
export function unitScales(density: number, frequencyRatio: number): UnitScales {
  const plasmaFrequency = ELECTRON_CHARGE * Math.sqrt(density / (PERMITTIVITY * ELECTRON_MASS));
  const restEnergy = ELECTRON_MASS * LIGHT_SPEED ** 2 / ELECTRON_CHARGE;
  const B = frequencyRatio * plasmaFrequency * ELECTRON_MASS / ELECTRON_CHARGE;
  return {
    density,
    time: 1 / plasmaFrequency,
    length: LIGHT_SPEED / plasmaFrequency,
    velocity: LIGHT_SPEED,
    mass: ELECTRON_MASS,
    charge: ELECTRON_CHARGE,
    temperature: restEnergy,
    E: LIGHT_SPEED * B,
    B,
    potential: frequencyRatio * restEnergy,
  };
}

/** The names that formulas know in a case with [units], with their dimensionless values. */
export function unitValues(density: number, frequencyRatio: number): Record<string, number> {
  const scales = unitScales(density, frequencyRatio);
  return {
    eV: 1 / scales.temperature,
    tesla: 1 / scales.B,
    metre: 1 / scales.length,
    second: 1 / scales.time,
    volt: 1 / scales.potential,
    proton_mass: PROTON_MASS,
  };
}

export const UNIT_NAMES: readonly string[] = Object.keys(unitValues(1, 1));

/** Those that depend on the frequency ratio. */
export const UNITS_OF_FIELDS: readonly string[] = ["tesla", "volt"];
