import { DRY_GAS_CONSTANT_J_PER_KG_K } from "../../atmosphere/moist-air.js";
import { STANDARD_GRAVITY_M_PER_S2 } from "../../earth/gravity.js";

/** The hypsometric equation: the rise from one pressure to another, through air of this mean virtual temperature. */
export const thicknessM = (fromHpa: number, toHpa: number, meanK: number): number =>
  (DRY_GAS_CONSTANT_J_PER_KG_K * meanK * Math.log(fromHpa / toHpa)) / STANDARD_GRAVITY_M_PER_S2;
