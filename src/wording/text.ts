import { ZERO_CELSIUS_K } from "../atmosphere/moist-air.js";
import { isoUtc } from "../earth/iso-time.js";
import { significant } from "../inversion/statistics.js";

/** Users' text without the characters that steer a terminal or that XML forbids. */
export const printable = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\u2028\u2029\u202A-\u202E\u2066-\u2069\uFFFE\uFFFF]/gu, "\uFFFD");

/** Lines of at most `width` characters, broken at spaces where there are any. */
export const wrapped = (text: string, width: number): string[] =>
  text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S{${width}}`, "gu")) ?? [];

export const counted = (count: number, one: string, many = `${one}s`): string => `${count} ${count === 1 ? one : many}`;

export const readableTime = (time: string): string => `${isoUtc(time).slice(0, 16).replace("T", " ")} UTC`;

export const withSigma = (value: number, sigma: number, decimals: number, sigmaWidth = 0): string =>
  `${value.toFixed(decimals)} ± ${sigma.toFixed(decimals).padStart(sigmaWidth)}`;

export const celsius = (temperatureK: number): string => (temperatureK - ZERO_CELSIUS_K).toFixed(1);

export const readableLength = (lengthM: number): string =>
  Math.abs(lengthM) < 1 ? `${significant(lengthM * 100, 3)} cm` : `${significant(lengthM, 3)} m`;
