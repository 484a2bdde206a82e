import { STANDARD_GRAVITY_M_PER_S2 } from "../earth/gravity.js";
import { DRY_GAS_CONSTANT_J_PER_KG_K } from "./moist-air.js";

/** g / R: ln P falls by this, over the virtual temperature, for each geopotential metre. */
export const HYDROSTATIC_K_PER_M = STANDARD_GRAVITY_M_PER_S2 / DRY_GAS_CONSTANT_J_PER_KG_K;

/** The hypsometric equation: the rise from one pressure to another, through air of this mean virtual temperature. */
export const thicknessM = (fromHpa: number, toHpa: number, meanK: number): number =>
  (meanK * Math.log(fromHpa / toHpa)) / HYDROSTATIC_K_PER_M;
