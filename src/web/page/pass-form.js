import { InputError } from "../../errors.js";
import { GPS_ALTITUDE_M, readPassTable } from "../../formats/pass-table.js";
import { within } from "../../formats/text/decode.js";
import { counted } from "../../formats/wording.js";
import { byId, make } from "./dom.js";

/** Its inputs are named by the JSON pointers of the fields that they fill. */
export const passForm = byId("pass-form", HTMLFormElement);
const inputs = [...passForm.querySelectorAll("input")];

/** @type {import("../../formats/pass-table.js").PassTable["passes"]} */
let passes = [];

/** @param {string} pointer */
const inputAt = (pointer) => inputs.find(({ name }) => name === pointer.replace(/^\/passes\/\d+/, "/passes"));

/** @param {{ name: string, text: string }[]} files */
export function openPassForm(files) {
  const tables = files.map(({ name, text }) => within(name, () => readPassTable(text)));
  passes = tables.flatMap((table) => table.passes);
  const count = passes.reduce((sum, { observations }) => sum + observations.length, 0);
  byId("pass-found", HTMLElement).textContent =
    `${files.map(({ name }) => name).join(", ")}: ${counted(count, "observation")} in ${counted(passes.length, "pass", "passes")}. Where is the station?`;
  for (const input of inputs) {
    // The time and the weather of an earlier file would pass unnoticed, and be wrong.
    if (input.name.startsWith("/surface")) input.value = "";
    if (input.name === "/time") input.value = tables.find(({ time }) => time)?.time?.slice(0, 19) ?? "";
    if (input.name.endsWith("satelliteAltitudeM")) input.value ||= String(GPS_ALTITUDE_M);
  }
  markFaults([]);
  passForm.hidden = false;
  inputs[0].focus();
}

/** @param {HTMLInputElement} input */
function readValue({ name, type, value, dataset }) {
  const text = value.trim();
  if (type === "datetime-local") return `${text.length > 16 ? text : `${text}:00`}Z`;
  if ("text" in dataset) return text;
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(text)) throw InputError.at(name, "Use a decimal point, and no thousands mark.");
  if (!/^[-+]?\d*[.,]?\d+(e[-+]?\d+)?$/i.test(text)) throw InputError.at(name, "This is not a number.");
  return Number(text.replace(",", "."));
}

export function passRequest() {
  /** @type {Record<string, object>} */
  const groups = {};
  let time;
  for (const input of inputs.filter(({ value }) => value.trim())) {
    const [, group, key] = input.name.split("/");
    if (key) groups[group] = { ...groups[group], [key]: readValue(input) };
    else time = readValue(input);
  }
  return { ...groups, time, passes: passes.map((pass) => ({ ...pass, ...groups.passes })) };
}

/**
 * Shows each fault under its input, and returns whether every one had an input.
 * @param {import("../../errors.js").FieldError[]} errors
 */
export function markFaults(errors) {
  for (const note of passForm.querySelectorAll(".fault")) note.remove();
  for (const [i, input] of [...inputs.entries()].reverse()) {
    const fault = errors.find(({ pointer }) => inputAt(pointer) === input);
    input.ariaInvalid = String(Boolean(fault));
    input.setAttribute("aria-describedby", fault ? `fault-${i}` : "");
    input.closest("label")?.classList.toggle("wide", Boolean(fault) || input.name === "/time");
    if (!fault) continue;
    input.closest("label")?.after(make("p", { id: `fault-${i}`, className: "fault" }, fault.detail));
    input.closest("details")?.setAttribute("open", "");
    input.focus();
  }
  return errors.length > 0 && errors.every(({ pointer }) => inputAt(pointer));
}
