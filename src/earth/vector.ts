/** Three Cartesian components. */
export type Vector = readonly number[];

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Vector): number => Math.sqrt(dot(a, a));
export const subtract = (a: Vector, b: Vector): number[] => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scale = (a: Vector, factor: number): number[] => [a[0] * factor, a[1] * factor, a[2] * factor];
export const add = (a: Vector, b: Vector): number[] => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const unit = (a: Vector): number[] => scale(a, 1 / norm(a));

/** Spreading a typed array would give boxed numbers, and one such vector makes V8 box all that meet it here. */
export const vectorAt = (values: Float64Array, at = 0): number[] => [values[at], values[at + 1], values[at + 2]];

export const cross = (a: Vector, b: Vector): number[] => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** Turns the vector anticlockwise, seen from the north. */
export function rotateAboutZ(a: Vector, angleRad: number): number[] {
  const cos = Math.cos(angleRad);
  const sin = Math.sin(angleRad);
  return [cos * a[0] - sin * a[1], sin * a[0] + cos * a[1], a[2]];
}
