/** A basis that serves the whole box, in physical units. The lists run over the velocity axes. */
export interface BasisShape {
  symmetric: boolean;
  orders: number[];
  centre: number[];
  /** s^2, where the functions' argument is (v - centre) / s. */
  variance: number[];
}

/** One axis of it. */
export interface AxisShape {
  order: number;
  centre: number;
  variance: number;
}

export function axisOf({ orders, centre, variance }: BasisShape, axis: number): AxisShape {
  return { order: orders[axis], centre: centre[axis], variance: variance[axis] };
}

/** The functions reach this far to each side of the centre: 2 s sqrt(order). */
export function halfRange({ order, variance }: Omit<AxisShape, "centre">): number {
  return 2 * Math.sqrt(order * variance);
}

export function varianceForRange(order: number, halfRange: number): number {
  return halfRange * halfRange / (4 * order);
}

/**
 * The unit of velocity along each axis in which the coefficients are stored. In the asymmetric
 * basis it keeps those of all orders far from overflow and underflow; as a power of two it rounds
 * nothing. The symmetric basis is stored orthonormal, and needs none.
 */
export function velocityUnits({ symmetric, orders, variance }: BasisShape): number[] {
  const order = Math.max(...orders);
  return variance.map((value) => symmetric ? 1 : 2 ** Math.round(Math.log2(3 * value / order) / 2));
}

/**
 * The standard deviation of the coldest Maxwellian that the symmetric functions can hold. Its
 * spectrum has fallen to 0.2% where the filter starts; what the filter cuts off rings at the edges.
 */
export function finestDeviation(axis: Omit<AxisShape, "centre">): number {
  return 5 * Math.sqrt(axis.variance / axis.order);
}
