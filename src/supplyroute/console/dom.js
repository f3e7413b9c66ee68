// Builds elements. Strings become text nodes, so users' text is never read as markup.

function build(element, classes, rest) {
  const isAttributes = rest[0]?.constructor === Object;
  for (const [name, value] of Object.entries(isAttributes ? rest.shift() : {})) {
    if (value === false || value == null) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name === "key" ? "data-key" : name, value === true ? "" : value);
  }
  element.classList.add(...classes);
  element.append(...present(rest));
  return element;
}

const present = (children) => children.flat(Infinity).filter((child) => child != null && child !== false);

/** h("td.number", {attributes}, ...children) */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  return build(document.createElement(tag), classes, rest);
}

export function svg(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), classes, rest);
}

/** Replaces the children, and keeps focus, scrolling and open details of those with a `key`. */
export function fill(parent, ...children) {
  const keyed = () => [...parent.querySelectorAll("[data-key]")];
  const before = new Map(
    keyed().map((old) => [
      old.dataset.key,
      [old === document.activeElement, old.scrollLeft, old.scrollTop, old.open],
    ]),
  );
  parent.replaceChildren(...present(children));
  for (const element of keyed().filter((each) => before.has(each.dataset.key))) {
    const [hadFocus, left, top, open] = before.get(element.dataset.key);
    if (open) element.open = true;
    if (left || top) element.scrollTo(left, top);
    if (hadFocus) element.focus({ preventScroll: true });
  }
}

/** Redraws only if the data differs, so that polling does not disturb a click or a selection. */
export function whenChanged(draw) {
  let last;
  return (data) => {
    const text = JSON.stringify(data);
    if (text !== last) draw(data);
    last = text;
  };
}
