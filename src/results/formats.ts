/** Where two formats share a media type, `Accept` gives the first. Text is always UTF-8. */
export const FORMATS = {
  json: { mediaType: "application/json", ending: ".json", label: "JSON" },
  csv: { mediaType: "text/csv", ending: ".csv", label: "CSV" },
  netcdf: { mediaType: "application/x-netcdf", ending: ".nc", label: "netCDF" },
  covjson: { mediaType: "application/vnd.cov+json", ending: ".covjson", label: "CoverageJSON" },
  svg: { mediaType: "image/svg+xml", ending: ".svg", label: "SVG" },
  "csv-delays": { mediaType: "text/csv", ending: ".delays.csv", label: "CSV of delays" },
  cost716: { mediaType: "text/x-cost716", ending: ".cost", label: "COST-716" },
  sinex: { mediaType: "text/x-sinex-tro", ending: ".tro", label: "SINEX_TRO" },
  bufr: { mediaType: "application/bufr", ending: ".bufr", label: "BUFR" },
  "bufr-slants": { mediaType: "application/bufr", ending: ".slants.bufr", label: "BUFR of slant delays" },
} as const;
export type Format = keyof typeof FORMATS;

export const isBinary = (format: Format): boolean => ["netcdf", "bufr", "bufr-slants"].includes(format);

export const contentType = (format: Format): string =>
  FORMATS[format].mediaType + (isBinary(format) ? "" : "; charset=utf-8");
