/** What may stand inside an element. Strings are always text, so no id is ever read as markup. */
export type Content = Node | string | null | undefined | false | readonly Content[];

type Attributes = Record<string, string | boolean | undefined | ((event: Event) => void)>;

function nodesOf(content: Content): (Node | string)[] {
  if (!content) return [];
  return typeof content === 'string' || content instanceof Node
    ? [content]
    : content.flatMap(nodesOf);
}

/** A function listens for the event of its name. A name that starts with `--` is a CSS variable. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...content: Content[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || value === false) continue;
    if (typeof value === 'function') element.addEventListener(name, value);
    else if (name.startsWith('--')) element.style.setProperty(name, String(value));
    else element.setAttribute(name, value === true ? '' : value);
  }
  element.append(...nodesOf(content));
  return element;
}

/** Replaces what is in `parent`. Focus stays with the element of the same id. */
export function refill(parent: Element, content: Content): void {
  const focused = parent.contains(document.activeElement) && document.activeElement?.id;
  parent.replaceChildren(...nodesOf(content));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}
