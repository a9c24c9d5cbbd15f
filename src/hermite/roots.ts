/** The largest root of the Hermite polynomial He_degree. */
export function largestRoot(degree: number): number {
  // Newton's method falls monotonically from above. The ratio He_n / He_{n-1} cannot overflow.
  let root = 2 * Math.sqrt(degree);
  for (;;) {
    let ratio = root;
    for (let n = 1; n < degree; n++) ratio = root - n / ratio;
    const next = root - ratio / degree;
    if (!(next < root)) return root;
    root = next;
  }
}
