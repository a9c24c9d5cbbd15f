export interface Line {
  slope: number;
  at(x: number): number;
  points: number;
  slopeError: number | null;
  /** Root mean square distance of the points from the line. */
  residual: number;
  rSquared: number;
}

export function fitLine(x: number[], y: number[]): Line {
  const points = x.length;
  const sum = (term: (i: number) => number): number =>
    x.reduce((total, _, i) => total + term(i), 0);
  const [meanX, meanY] = [sum((i) => x[i]) / points, sum((i) => y[i]) / points];
  const spreadX = sum((i) => (x[i] - meanX) ** 2);
  const spreadY = sum((i) => (y[i] - meanY) ** 2);
  const slope = sum((i) => (x[i] - meanX) * (y[i] - meanY)) / spreadX;
  const at = (position: number): number => meanY + slope * (position - meanX);
  const misfit = sum((i) => (y[i] - at(x[i])) ** 2);
  return {
    slope,
    at,
    points,
    slopeError: points > 2 ? Math.sqrt(misfit / (points - 2) / spreadX) : null,
    residual: Math.sqrt(misfit / points),
    rSquared: spreadY > 0 ? 1 - misfit / spreadY : 1,
  };
}

/** The constant c of the best y = c + a sum of multiples of `shapes`, and the squared misfit. */
export function fitConstant(
  y: number[],
  shapes: number[][],
  weights = y.map(() => 1),
): { constant: number; misfit: number } {
  const dot = (a: number[], b: number[]): number =>
    a.reduce((sum, value, i) => sum + weights[i] * value * b[i], 0);
  const without = (a: number[], b: number[]): number[] => {
    const share = dot(a, b) / dot(b, b) || 0;
    return a.map((value, i) => value - share * b[i]);
  };
  // Gram-Schmidt: what is left of y and of the constant, once the shapes have taken their part.
  const basis: number[][] = [];
  for (const shape of shapes) basis.push(basis.reduce(without, shape));
  const [rest, one] = [y, y.map(() => 1)].map((values) => basis.reduce(without, values));
  const misfit = without(rest, one);
  return { constant: dot(rest, one) / dot(one, one), misfit: dot(misfit, misfit) };
}
