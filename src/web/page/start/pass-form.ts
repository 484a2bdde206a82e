import { type FieldError, InputError } from "../../../errors.js";
import { GPS_ALTITUDE_M, type PassTable } from "../../../formats/pass-table.js";
import { counted } from "../../../wording/text.js";
import { byId, make } from "../dom.js";

/** Its inputs are named by the JSON pointers of the fields that they fill. */
export const passForm = byId("pass-form", HTMLFormElement);
const inputs = [...passForm.querySelectorAll("input")];

let passes: PassTable["passes"] = [];

const inputAt = (pointer: string) => inputs.find(({ name }) => name === pointer.replace(/^\/passes\/\d+/, "/passes"));

byId("pass-close", HTMLElement).addEventListener("click", () => {
  passForm.hidden = true;
  byId("files", HTMLElement).focus();
});

export function openPassForm(files: { name: string }[], tables: PassTable[]): void {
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

function readValue({ name, type, value, dataset }: HTMLInputElement): string | number {
  const text = value.trim();
  if (type === "datetime-local") return `${text.length > 16 ? text : `${text}:00`}Z`;
  if ("text" in dataset) return text;
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(text)) throw InputError.at(name, "Use a decimal point, and no thousands mark.");
  if (!/^[-+]?\d*[.,]?\d+(e[-+]?\d+)?$/i.test(text)) throw InputError.at(name, "This is not a number.");
  return Number(text.replace(",", "."));
}

export function passRequest(): object {
  const groups: Record<string, object> = {};
  let time: string | number | undefined;
  for (const input of inputs.filter(({ value }) => value.trim())) {
    const [, group, key] = input.name.split("/");
    if (key) groups[group] = { ...groups[group], [key]: readValue(input) };
    else time = readValue(input);
  }
  return { ...groups, time, passes: passes.map((pass) => ({ ...pass, ...groups.passes })) };
}

/** Shows each fault under its input, and returns whether every one had an input. */
export function markFaults(errors: FieldError[]): boolean {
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
