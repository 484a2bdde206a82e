// Writers of the GNSS formats, as far as the tests need them. Times are GPS seconds since 1980-01-06.
export const fixed = (value, width, decimals = 0) => value.toFixed(decimals).padStart(width);
export const labelled = (text, label) => text.padEnd(60) + label;
export const toFile = (name, lines) => ({ name, bytes: Buffer.from(`${lines.join("\n")}\n`) });
const END = labelled("", "END OF HEADER");
const first = (version, type) => labelled(`${fixed(version, 9, 2)}           ${type}`, "RINEX VERSION / TYPE");
const triple = (values) => values.map((value) => fixed(value, 14, 4)).join("");

/** "yyyy mm dd hh mm", then the seconds in the given width. */
function stamp(gpsS, width, decimals) {
  const minuteS = Math.floor(gpsS / 60) * 60;
  const text = new Date(Date.UTC(1980, 0, 6) + minuteS * 1000).toISOString().slice(0, 16).replace(/\D/g, " ");
  return text + fixed(gpsS - minuteS, width, decimals);
}

/** RINEX 3. `types` is by system letter; `epochs` are `{gpsS, records: [{satellite, values, lostLock}]}`. */
export function observationLines({ markerName, antennaType, antennaHeightM, positionM, types, timeSystem }, epochs) {
  const field = (value, lostLock) =>
    value === undefined ? " ".repeat(16) : `${fixed(value, 14, 3)}${lostLock ? 1 : " "} `;
  return [
    first(3.05, "OBSERVATION DATA    M"),
    labelled(markerName, "MARKER NAME"),
    labelled(`${"1".padEnd(20)}${antennaType}`, "ANT # / TYPE"),
    labelled(triple(positionM), "APPROX POSITION XYZ"),
    labelled(triple([antennaHeightM, 0, 0]), "ANTENNA: DELTA H/E/N"),
    ...Object.entries(types).flatMap(([system, list]) =>
      ` ${list.join(" ")}`
        .match(/.{1,52}/g)
        .map((part, i) => labelled((i ? "" : system + fixed(list.length, 5)).padEnd(6) + part, "SYS / # / OBS TYPES")),
    ),
    labelled(`${stamp(epochs[0].gpsS, 13, 7).padStart(43)}     ${timeSystem}`, "TIME OF FIRST OBS"),
    END,
    ...epochs.flatMap(({ gpsS, records }) => [
      `> ${stamp(gpsS, 11, 7)}  0${fixed(records.length, 3)}`,
      ...records.map(({ satellite, values, lostLock }) =>
        (satellite + values.map((value, i) => field(value, lostLock?.[i] ?? lostLock)).join("")).trimEnd(),
      ),
    ]),
  ];
}

/** SP3-d. `satellites` are `{name, positionM(gpsS), clockS(gpsS)}`. */
export function sp3Lines(satellites, timesS) {
  const record = ({ name, positionM, clockS }, gpsS) =>
    `P${name}${[...positionM(gpsS).map((m) => m / 1000), 1e6 * clockS(gpsS)].map((value) => fixed(value, 14, 6)).join("")}`;
  return [
    `#dP${stamp(timesS[0], 12, 8)}${fixed(timesS.length, 8)} ORBIT IGS20 FIT TEST`,
    "%c M  cc GPS ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc",
    "/* Made up for tests",
    ...timesS.flatMap((gpsS) => [
      `*  ${stamp(gpsS, 12, 8)}`,
      ...satellites.map((satellite) => record(satellite, gpsS)),
    ]),
    "EOF",
  ];
}

export function clockLines(satellites, timesS) {
  return [
    first(3, "C"),
    END,
    ...timesS.flatMap((gpsS) =>
      satellites.map(({ name, clockS }) => `AS ${name}  ${stamp(gpsS, 10, 6)}  1   ${scientific(clockS(gpsS))}`),
    ),
  ];
}

/** `readings` are `[gpsS, hPa, °C, %]`. */
export const meteorologicalLines = (markerName, ellipsoidHeightM, readings) => [
  first(3.05, "METEOROLOGICAL DATA"),
  labelled(markerName, "MARKER NAME"),
  labelled("     3    PR    TD    HR", "# / TYPES OF OBSERV"),
  labelled(`${triple([0, 0, 0, ellipsoidHeightM])} PR`, "SENSOR POS XYZ/H"),
  END,
  ...readings.map(([gpsS, ...values]) => ` ${stamp(gpsS, 3, 0)}${values.map((value) => fixed(value, 7, 1)).join("")}`),
];

/** `antennas` are `{type, serial, offsetMm, bands}`, with no variations. */
export const antexLines = (antennas) => [
  labelled("     1.4            M", "ANTEX VERSION / SYST"),
  labelled("A", "PCV TYPE / REFANT"),
  END,
  ...antennas.flatMap(({ type, serial = "", offsetMm, bands }) => [
    labelled("", "START OF ANTENNA"),
    labelled(type.padEnd(20) + serial, "TYPE / SERIAL NO"),
    labelled("     0.0", "DAZI"),
    labelled("     0.0  90.0  45.0", "ZEN1 / ZEN2 / DZEN"),
    labelled("IGS20_2400", "SINEX CODE"),
    ...bands.flatMap((band) => [
      labelled(`   ${band}`, "START OF FREQUENCY"),
      labelled(offsetMm.map((value) => fixed(value, 10, 2)).join(""), "NORTH / EAST / UP"),
      "   NOAZI    0.00    0.00    0.00",
      labelled(`   ${band}`, "END OF FREQUENCY"),
    ]),
    labelled("", "END OF ANTENNA"),
  ]),
];

const scientific = (value) =>
  value
    .toExponential(12)
    .replace(/e([+-])(\d)$/, "E$10$2")
    .padStart(19);

/** `records` are `[satellite, time on the system's own scale, ...fields]`. Version 2 holds one system. */
export function navigationRecordLines(records, version = 3.04) {
  const isOld = version < 3;
  const types = { G: "LNAV", E: "FNAV", C: "D1", R: "FDMA" };
  return [
    first(version, isOld && records[0][0][0] === "R" ? "G: GLONASS NAV DATA" : "N: GNSS NAV DATA    M"),
    END,
    ...records.flatMap(([satellite, timeS, ...fields]) => {
      const date = isOld ? stamp(timeS, 5, 1).slice(2) : stamp(timeS, 3, 0);
      const rows = `${date}${fields.map(scientific).join("")}`.match(/.{1,76}/g);
      const lead = isOld ? `${fixed(Number(satellite.slice(1)), 2)} ` : `${satellite} `;
      return [
        ...(version >= 4 ? [`> EPH ${satellite} ${types[satellite[0]]}`] : []),
        ...rows.map((row, i) => (i ? " ".repeat(lead.length) : lead) + row),
      ];
    }),
  ];
}

/** Records of 2021 that hold nothing of use but `[satellite, channel]`. */
export const navigationLines = (channels) =>
  navigationRecordLines(
    channels.map(([satellite, channel]) => [
      satellite,
      1_293_529_500,
      0,
      0,
      0,
      25_500,
      0,
      0,
      0,
      0,
      0,
      0,
      channel,
      0,
      0,
      0,
      2,
    ]),
  );

/** Compact RINEX 3.0 of the same, with second differences. Each epoch line is written as its difference from the last. */
export function compactLines(header, epochs) {
  const plain = observationLines(header, epochs);
  const lines = [
    labelled("3.0                 COMPACT RINEX FORMAT", "CRINEX VERS   / TYPE"),
    labelled("", "CRINEX PROG / DATE"),
    ...plain.slice(0, plain.indexOf(END) + 1),
  ];
  let [lastLine, last] = ["", new Map()];
  for (const { gpsS, records } of epochs) {
    const line = `> ${stamp(gpsS, 11, 7)}  0${fixed(records.length, 3)}      ${records.map((r) => r.satellite).join("")}`;
    const changes = [...line.padEnd(lastLine.length)].map((c, i) => (c === lastLine[i] ? " " : c === " " ? "&" : c));
    lines.push(lastLine ? changes.join("").trimEnd() : line, "");
    const present = records.map(({ satellite, values }) => {
      const series = values.map((value, i) => {
        const terms = [Math.round(1000 * value)];
        for (const before of last.get(satellite)?.[i].slice(0, 2) ?? []) terms.push(terms.at(-1) - before);
        return terms;
      });
      lines.push(series.map((terms) => (terms.length > 1 ? "" : "2&") + terms.at(-1)).join(" "));
      return [satellite, series];
    });
    [lastLine, last] = [line, new Map(present)];
  }
  return lines;
}
