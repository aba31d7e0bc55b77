import type { Html } from "../html.ts";

export function find<Found extends Element = HTMLElement>(parent: ParentNode, selector: string): Found {
  const found = parent.querySelector<Found>(selector);
  if (!found) throw new Error(`the page lacks ${selector}`);
  return found;
}

export function fill(element: Element, content: Html): void {
  element.innerHTML = content.markup;
}

export function append(element: Element, content: Html): void {
  element.insertAdjacentHTML("beforeend", content.markup);
}

/** A data attribute of the element that an event hit, or of the nearest one around it. */
export function dataAt(event: Event, name: string): string | undefined {
  return (event.target as Element).closest(`[data-${name}]`)?.getAttribute(`data-${name}`) ?? undefined;
}

/** Runs the action for a key, unless the key belongs to one of the browser's own shortcuts. */
export function onKeys(element: HTMLElement, actions: Record<string, () => void>): void {
  element.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(actions, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]?.();
  });
}

export function clamp(value: number, min: number, max: number): number {
  return Math.max(min, Math.min(value, max));
}
