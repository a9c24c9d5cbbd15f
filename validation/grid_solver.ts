// An electrostatic 1D1V solver on a grid in x and v, for problems without an exact solution. It
// shares no code and no method with Larmor: f is remapped by upwind fluxes of fifth order, and E is
// the running sum of the charge. Units are Larmor's, with frequency_ratio = 1.

export interface GridSpecies {
  charge: number;
  mass: number;
  /** The velocity grid: its two ends, which must be opposite if there is a mirror, and its points. */
  range: [number, number];
  points: number;
  initial(x: number, v: number): number;
  /** What is added to f per unit time. */
  source?(x: number, v: number): number;
  /** The frequency of BGK collisions with itself. */
  collisions?: number;
  /** A slow species moves once in this many steps, in the mean field of those. */
  stride?: number;
}

export interface GridProblem {
  length: number;
  cells: number;
  /** With "wall", x = 0 is a mirror, and x = length absorbs and has the potential zero. */
  box: "periodic" | "wall";
  species: GridSpecies[];
  /** Nothing may cross more than a cell of x or v in a step. */
  step: number;
}

const GHOSTS = 3;

export function maxwellian(v: number, mean: number, variance: number): number {
  return Math.exp(-((v - mean) ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);
}

/** What crosses a face in a shift by 0 <= c <= 1 cells, from 3 cells upwind of it and 2 downwind. */
function fluxWeights(c: number): number[] {
  if (!(c <= 1)) throw new RangeError(`a step of the grid solver crosses ${c} cells; shorten it`);
  return [
    [4, 0, -5, 0, 1],
    [-26, -5, 30, 5, -4],
    [94, 75, -40, -15, 6],
    [54, -75, 10, 15, -4],
    [-6, 5, 5, -5, 1],
  ].map((terms) => terms.reduceRight((sum, term) => (sum + term) * c, 0) / 120);
}

/** Shifts the cells between the ghosts of `line` to the right, and returns what left at that end. */
function shift(line: Float64Array, [a, b, c, d, e]: number[], isFed: boolean): number {
  let [p, q, r, s, t] = line;
  let entering = isFed ? a * p + b * q + c * r + d * s + e * t : 0;
  for (let i = GHOSTS; i < line.length - GHOSTS; i++) {
    p = q, q = r, r = s, s = t, t = line[i + 2];
    const leaving = a * p + b * q + c * r + d * s + e * t;
    line[i] += entering - leaving;
    entering = leaving;
  }
  return entering;
}

/** One species on its grid. */
class Distribution {
  /** By cell, then velocity. */
  readonly f: Float64Array;
  readonly density: Float64Array;
  /** The particles and the energy that have left through the wall. */
  readonly lost = { particles: 0, energy: 0 };
  readonly #v: Float64Array;
  readonly #dv: number;
  readonly #dt: number;
  readonly #source: Float64Array;
  readonly #streaming: number[][];

  constructor(readonly problem: GridProblem, readonly species: GridSpecies) {
    const { range: [low, high], points, stride = 1, initial, source = () => 0 } = species;
    const dx = problem.length / problem.cells;
    this.#dv = (high - low) / points;
    this.#dt = stride * problem.step;
    this.#v = Float64Array.from({ length: points }, (_, j) => low + (j + 0.5) * this.#dv);
    const sample = (g: GridSpecies["initial"]): Float64Array =>
      Float64Array.from(
        { length: problem.cells * points },
        (_, at) => g((Math.floor(at / points) + 0.5) * dx, this.#v[at % points]),
      );
    this.f = sample(initial);
    this.#source = sample(source);
    this.#streaming = Array.from(this.#v, (v) => fluxWeights(Math.abs(v) * this.#dt / 2 / dx));
    this.density = new Float64Array(problem.cells);
    this.#count();
  }

  /** Half a step. A line runs downwind; at a mirror, the lines of -v and v join into one. */
  stream(): void {
    const { f, problem: { cells, box, length } } = this;
    const points = this.#v.length;
    const count = box === "wall" ? 2 * cells : cells;
    const line = new Float64Array(count + 2 * GHOSTS);
    const places = new Int32Array(count);
    this.#v.forEach((v, j) => {
      if (box === "wall" && v <= 0) return;
      for (let i = 0; i < cells; i++) {
        const back = (cells - 1 - i) * points;
        if (box === "periodic") places[i] = (v > 0 ? i * points : back) + j;
        else [places[i], places[cells + i]] = [back + points - 1 - j, i * points + j];
      }
      for (let i = 0; i < count; i++) line[GHOSTS + i] = f[places[i]];
      for (let g = 0, end = GHOSTS + count; g < GHOSTS; g++, end++) {
        line[g] = box === "wall" ? -line[2 * GHOSTS - 1 - g] : line[count + g];
        line[end] = box === "wall" ? 2 * line[end - 1] - line[end - 2] : line[GHOSTS + g];
      }
      const left = shift(line, this.#streaming[j], box === "periodic") * this.#dv * length / cells;
      for (let i = 0; i < count; i++) f[places[i]] = line[GHOSTS + i];
      if (box === "periodic") return;
      this.lost.particles += left;
      this.lost.energy += left * this.species.mass * v * v / 2;
    });
    this.#count();
  }

  /** A whole step of the force, between halves of the source and the collisions. */
  accelerate(field: Float64Array): void {
    const { charge, mass, points } = this.species;
    const line = new Float64Array(points + 2 * GHOSTS);
    const inner = line.subarray(GHOSTS, GHOSTS + points);
    field.forEach((E, i) => {
      const cell = this.f.subarray(i * points, (i + 1) * points);
      const cells = charge / mass * E * this.#dt / this.#dv;
      this.#feed(cell, i);
      inner.set(cell);
      if (cells < 0) inner.reverse();
      shift(line, fluxWeights(Math.abs(cells)), false);
      cell.set(cells < 0 ? inner.reverse() : inner);
      this.#feed(cell, i);
    });
  }

  #feed(cell: Float64Array, i: number): void {
    const [v, dv, dt] = [this.#v, this.#dv, this.#dt / 2];
    let [sum, first, second] = [0, 0, 0];
    for (let j = 0; j < cell.length; j++) {
      cell[j] += dt * this.#source[i * cell.length + j];
      sum += cell[j], first += v[j] * cell[j], second += v[j] * v[j] * cell[j];
    }
    if (!this.species.collisions) return;
    const share = -Math.expm1(-this.species.collisions * dt);
    const mean = first / sum;
    const variance = second / sum - mean * mean;
    // The ratios of a Gaussian's neighbouring values form a geometric series.
    let value = sum * dv * maxwellian(v[0], mean, variance);
    let ratio = Math.exp(-dv * (v[0] + dv / 2 - mean) / variance);
    const fall = Math.exp(-dv * dv / variance);
    for (let j = 0; j < cell.length; j++, value *= ratio, ratio *= fall) {
      cell[j] += share * (value - cell[j]);
    }
  }

  #count(): void {
    const { f, density, species: { points } } = this;
    for (let i = 0; i < density.length; i++) {
      let sum = 0;
      for (let j = 0; j < points; j++) sum += f[i * points + j];
      density[i] = sum * this.#dv;
    }
  }
}

/** Values stand at x = (i + 1/2) dx. A fixed background cancels the initial mean charge. */
export class GridSolver {
  time = 0;
  readonly species: Distribution[];
  readonly #background: number = 0;
  #meanField?: Float64Array;

  constructor(readonly problem: GridProblem) {
    this.species = problem.species.map((species) => new Distribution(problem, species));
    this.#background = -mean(this.#charge());
  }

  /** Goes on to the nearest time that the strides allow; those above 1 must be equal. */
  advanceTo(time: number): void {
    const { step, cells } = this.problem;
    const stride = Math.max(...this.problem.species.map(({ stride = 1 }) => stride));
    const fast = this.species.filter(({ species }) => (species.stride ?? 1) === 1);
    const slow = this.species.filter((one) => !fast.includes(one));
    for (; this.time < time - stride * step / 2; this.time += stride * step) {
      const meanField = new Float64Array(cells);
      for (const one of slow) one.stream();
      for (let n = 0; n < stride; n++) {
        for (const one of fast) one.stream();
        const field = this.#solve();
        for (const one of fast) one.accelerate(field), one.stream();
        field.forEach((E, i) => meanField[i] += E / stride);
      }
      for (const one of slow) one.accelerate(meanField), one.stream();
      if (slow.length > 0) this.#meanField = meanField;
    }
  }

  /** With a slow species it is the mean over its last stride: the others have yet to shield its move. */
  field(): Float64Array {
    return this.#meanField ?? this.#solve();
  }

  #solve(): Float64Array {
    const field = this.#integral(this.#charge());
    const offset = this.problem.box === "periodic" ? mean(field) : 0;
    return field.map((E) => E - offset);
  }

  /** Relative to x = length. */
  potential(): Float64Array {
    const field = this.field();
    const drop = mean(field) * this.problem.length;
    return this.#integral(field).map((rise) => drop - rise);
  }

  electricEnergy(): number {
    return mean(this.field().map((E) => E * E / 2)) * this.problem.length;
  }

  #charge(): Float64Array {
    const total = new Float64Array(this.problem.cells).fill(this.#background);
    for (const { density, species } of this.species) {
      density.forEach((n, i) => total[i] += species.charge * n);
    }
    return total;
  }

  /** From x = 0 to each cell, by the trapezoidal rule; in a periodic box with its next term. */
  #integral(values: Float64Array): Float64Array {
    const { length, cells, box } = this.problem;
    let sum = 0;
    return values.map((value, i) => {
      const slope = box === "periodic" ? (values[(i + 1) % cells] - values.at(i - 1)!) / 2 : 0;
      return ((sum += value) - value / 2 - slope / 12) * length / cells;
    });
  }
}

function mean(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value) / values.length;
}
