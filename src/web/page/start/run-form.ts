import { counted } from "../../../wording/text.js";
import { byId, fill, make } from "../dom.js";

export const runForm = byId("run-form", HTMLFormElement);
const picker = byId("files", HTMLInputElement);

/** They stay listed after a run, so that one that failed for want of a file needs only that one added. */
const files = new Map<string, File>();

export const runFiles = (): File[] => [...files.values()];

const megabytes = (bytes: number): string => `${Math.max(0.1, bytes / 1e6).toFixed(1)} MB`;

function show(): void {
  const items = runFiles().map(({ name, size }) => {
    const onclick = () => remove([name]);
    const button = make(
      "button",
      { type: "button", className: "link", ariaLabel: `Remove ${name}`, onclick },
      "Remove",
    );
    return make("li", {}, make("span", { title: `${name}, ${megabytes(size)}` }, name.split("/").at(-1)), button);
  });
  fill(byId("run-files", HTMLElement), ...items);
  const totalBytes = runFiles().reduce((sum, { size }) => sum + size, 0);
  byId("run-total", HTMLElement).textContent = `${counted(files.size, "file")}, ${megabytes(totalBytes)}`;
  runForm.hidden = !files.size;
}

function remove(names: string[]): void {
  for (const name of names) files.delete(name);
  show();
  picker.focus();
}

export function addRunFiles(added: File[]): void {
  for (const file of added) files.set(file.name, file);
  show();
}

runForm.addEventListener("reset", () => remove([...files.keys()]));
