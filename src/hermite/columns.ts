/** A matrix, as the image of each unit vector. */
export type Columns = Float64Array[];

/**
 * Fills `image` with as much of the product as it holds. Each entry adds its terms from the first
 * column on. The entries are the inner loop, so that no sum waits for the one before it.
 */
export function multiply(matrix: Columns, vector: Float64Array, image: Float64Array): Float64Array {
  const count = Math.min(vector.length, matrix.length);
  const rows = image.length;
  image.fill(0);
  let n = 0;
  for (; n + 3 < count; n += 4) {
    const a = matrix[n], b = matrix[n + 1], c = matrix[n + 2], d = matrix[n + 3];
    const p = vector[n], q = vector[n + 1], r = vector[n + 2], s = vector[n + 3];
    for (let m = 0; m < rows; m++) image[m] = image[m] + p * a[m] + q * b[m] + r * c[m] + s * d[m];
  }
  for (; n < count; n++) {
    const column = matrix[n], value = vector[n];
    for (let m = 0; m < rows; m++) image[m] += value * column[m];
  }
  return image;
}
