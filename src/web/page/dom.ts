export type Child = Node | string | false | undefined;

/** An element. Strings become text nodes, so users' text is never read as markup. */
export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  fill(element, ...children);
  return element;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export function byId<Type extends HTMLElement>(id: string, type: new () => Type): Type {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`The page has no #${id}.`);
  return element;
}

export function onSubmit(form: HTMLFormElement, handle: () => unknown): void {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    handle();
  });
}

export function onFiles(picker: HTMLInputElement, take: (files: File[]) => unknown): void {
  picker.addEventListener("change", () => {
    const files = [...(picker.files ?? [])];
    // Or choosing the same file again, once mended, would do nothing.
    picker.value = "";
    if (files.length) take(files);
  });
}
