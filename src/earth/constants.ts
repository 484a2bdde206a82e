export const RAD_PER_DEG = Math.PI / 180;
export const RAD_PER_ARCSEC = RAD_PER_DEG / 3600;
export const SPEED_OF_LIGHT_M_PER_S = 299_792_458;
export const SECONDS_PER_DAY = 86_400;
export const MS_PER_DAY = 1000 * SECONDS_PER_DAY;
export const EARTH_GM_M3_PER_S2 = 3.986004418e14;
export const EARTH_ROTATION_RAD_PER_S = 7.2921151467e-5;
export const HOUR_S = 3600;
