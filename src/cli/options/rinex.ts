import type { Command } from "commander";
import { given, parseNumbers } from "../input.js";
import { addWindowOptions, methodOptionsOf, type WindowFlags, windowOptionsOf } from "./method.js";
import { addSurfaceOptions, type SurfaceFlags, surfaceOptionsOf } from "./surface.js";

export interface ReceiverFlags {
  systems?: string[];
  positionM?: number[];
}

export interface RinexFlags extends WindowFlags, ReceiverFlags, SurfaceFlags {
  stationId?: string;
}

/** Adds the flags that a RINEX run and a live station share. */
export const addReceiverOptions = (command: Command): Command =>
  command
    .option("--systems <list>", "some of gps,galileo,glonass,beidou (default: all)", (text) =>
      text.toLowerCase().split(","),
    )
    .option("--position-m <x,y,z>", "hold the marker at this Earth-fixed position (default: estimate it)", parseNumbers)
    .option("--station-id <name>", "the station's name (default: as the files have it)");

/** Adds the flags of a RINEX run, but for those of the method. */
export const addRinexOptions = (command: Command): Command =>
  addSurfaceOptions(addReceiverOptions(addWindowOptions(command)));

/** All options of a RINEX run among a command's flags, not yet checked. */
export const rinexOptionsOf = (flags: RinexFlags): Record<string, unknown> => ({
  ...methodOptionsOf(flags),
  ...windowOptionsOf(flags),
  ...surfaceOptionsOf(flags),
  ...given({ systems: flags.systems, positionM: flags.positionM, stationId: flags.stationId }),
});
