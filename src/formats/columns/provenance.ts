// Who made a product, and how soon after the fact. Neither SP3 nor RINEX has a field for the second.
import type { ProductGrade } from "../../schemas/products.js";

export interface Provenance {
  /** The IGS's three letters for the analysis centre; empty if the file names none. */
  centre: string;
  grade: ProductGrade;
}

/** So much of a header's comments is searched for the grade. */
export const MOST_COMMENT_CHARACTERS = 2000;

/** Files name a centre by its institute, or by its multi-GNSS or rapid series. */
const ALIASES = { COD: "AIU COM", ESA: "ESO ESM", GFZ: "GBM GFM", GRG: "GRM CNE", IGS: "IGR IGU", WHU: "WUM" };

/** By the IGS's long file name, by the header's comments, and by the short file name. The first that matches holds. */
const SIGNS: ["name" | "comments", RegExp, ProductGrade][] = [
  ["name", /(ULT|ULA|NRT)_\d{11}_/i, "ultraRapid"],
  ["name", /RAP_\d{11}_/i, "rapid"],
  ["name", /FIN_\d{11}_/i, "final"],
  ["comments", /\bultra/i, "ultraRapid"],
  ["comments", /\bfinal\b/i, "final"],
  ["comments", /\brapid\b/i, "rapid"],
  ["name", /\b[a-z]{2}u\d{5}_\d\d\./i, "ultraRapid"],
  ["name", /\b(igs|cod|emr|esa|gfz|grg|jpl|mit|ngs|sio)\d{5}\./i, "final"],
  ["name", /\b(igr|cor|esr|jpr)\d{5}\./i, "rapid"],
];

export function provenanceOf(agency: string, comments: string, name: string): Provenance {
  const letters = agency.trim().slice(0, 3).toUpperCase();
  const texts = { name, comments };
  const grade = SIGNS.find(([text, pattern]) => pattern.test(texts[text]))?.[2] ?? "precise";
  return {
    centre: Object.entries(ALIASES).find(([, names]) => names.split(" ").includes(letters))?.[0] ?? letters,
    grade,
  };
}
