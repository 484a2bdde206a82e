// The yardstick: RTKLIB's positioning of the Esbjerg day, from GPS alone and plain files.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { pathsOf } from "../test/support/gnss/days.js";
import { readRecording } from "../test/support/gnss/pieces.js";
import { observationLines, toFile } from "../test/support/gnss/write.js";

const rtklibSettings = (antex) => `pos1-posmode=ppp-static
pos1-frequency=l1+2
pos1-elmask=10
pos1-tidecorr=on
pos1-ionoopt=dual-freq
pos1-tropopt=est-ztd
pos1-sateph=precise
pos1-posopt1=on
pos1-posopt2=on
pos1-posopt3=on
pos1-navsys=1
pos2-armode=off
out-solformat=xyz
ant1-anttype=*
file-satantfile=${antex}
file-rcvantfile=${antex}
`;

/** Writes its files. Gives the `command`, and a `check` for after a run; or nothing where it is not installed. */
export function rtklibDay(gnssDir, scratch) {
  if (spawnSync("rnx2rtkp", ["-?"]).error)
    return void console.log("rnx2rtkp (Debian's rtklib) is not installed: its rows are skipped.");
  const packed = (pattern) => readFileSync(pathsOf(gnssDir, "ESBC").find((path) => pattern.test(path)));
  const save = (name, bytes) => {
    writeFileSync(join(scratch, name), bytes);
    return join(scratch, name);
  };
  const plain = (name, pattern) => save(name, gunzipSync(packed(pattern)));
  const { header, epochs } = readRecording(packed(/crx/), "CEGJRS");
  const inputs = [
    save("esbc.rnx", toFile("", observationLines(header, epochs)).bytes),
    plain("esbc.nav", /MN/),
    plain("176.sp3", /1760000.*SP3/),
    plain("177.sp3", /1770000.*SP3/),
    plain("177.clk", /CLK/),
  ];
  const output = join(scratch, "day.pos");
  return {
    command: ["rnx2rtkp", ["-k", save("ppp.conf", rtklibSettings(plain("igs.atx", /atx/))), "-o", output, ...inputs]],
    check() {
      const solved = readFileSync(output, "utf8").match(/^[^%\s]/gm)?.length ?? 0;
      if (solved < 2800) throw new Error(`rnx2rtkp solved only ${solved} epochs, so its time means nothing.`);
    },
  };
}
