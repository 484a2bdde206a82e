// A receiver's tail through the steps of a RINEX run, and whether its antenna still stands where it stood.

import type { Span } from "../../earth/iso-time.js";
import { formatUnix } from "../../earth/time-scales.js";
import { Findings } from "../../gnss/findings.js";
import type { Inputs } from "../../gnss/inputs.js";
import { processInputs } from "../../gnss/process.js";
import type { Memory, Notice, SolveContext, Solved } from "../observations.js";
import { rinexOptionsOf } from "../settings.js";

/** An hour alone places an antenna to a few centimetres. Within the whole tail, a move would take hours to show. */
const TESTED_S = 3600;

function noticeOf(span: Span, value: number): Notice {
  const [from, until] = [span.fromUnixS, span.untilUnixS].map(formatUnix);
  const detail = `The observations from ${from} to ${until} put the antenna ${value.toFixed(2)} m from where it stood. If it moved within that time, these windows are wrong. Its position is learnt anew from the next piece on.`;
  return { ...span, flag: { code: "markerMoved", effect: "degraded", detail, value } };
}

export function solveReception(
  inputsFrom: (unixS: number) => Inputs,
  span: Span,
  context: SolveContext,
  memory: Memory,
  settleBeforeUnixS?: number,
): Solved {
  const { settings, stationId, prior, storedBackgrounds } = context;
  const run = (fromUnixS: number, { position, field }: Memory) =>
    processInputs(inputsFrom(fromUnixS), { ...rinexOptionsOf(settings), stationId }, new Findings(), {
      prior,
      storedBackgrounds,
      known: position,
      state: field,
      settleBeforeUnixS,
    });
  const { result, state, station } = run(span.fromUnixS, memory);
  const lacksProducts = result.flags.some(({ code }) => code === "productsIncomplete");
  if (settleBeforeUnixS === undefined) return { result, memory, lacksProducts };

  const testedFromS = span.untilUnixS - TESTED_S;
  const lateMoveM = station.movedSinceM(testedFromS);
  if (lateMoveM !== undefined) {
    const moved = noticeOf({ ...span, fromUnixS: testedFromS }, lateMoveM);
    return { result: run(testedFromS, {}).result, memory: {}, moved };
  }
  if (station.markerMovedM !== undefined) return { result, memory: {}, moved: noticeOf(span, station.markerMovedM) };
  const position = settleBeforeUnixS > span.fromUnixS ? station.knowledgeAt(settleBeforeUnixS) : memory.position;
  return { result, memory: { field: state, position }, lacksProducts };
}
