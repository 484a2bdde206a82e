// A range whose error wanders has a level at every node of the wet delay, in place of one constant. From node to node the
// level takes a random step, plus a drift that is itself an unknown.
import type { Wander } from "../systems.js";

export const NODE_STEP_S = 300;
/** A drift holds for so many steps, and is then partly forgotten. */
export const STEPS_IN_DRIFT = 6;
const DRIFT_LASTS_S = 7200;
export const DRIFT_KEPT = Math.exp((-STEPS_IN_DRIFT * NODE_STEP_S) / DRIFT_LASTS_S);

export const diffusionOf = ({ stepMPer5Min }: Wander): number => stepMPer5Min ** 2 / 300;
export const driftMPerStep = ({ driftMPerHour }: Wander): number => (driftMPerHour * NODE_STEP_S) / 3600;
