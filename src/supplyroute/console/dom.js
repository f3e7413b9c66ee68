// Describes elements for Preact. Strings become text nodes, so users' text is never read as markup.

import { createElement } from "./vendor/preact.js";

export { render, useEffect, useLayoutEffect, useMemo, useRef, useState } from "./vendor/preact.js";

/** h("td.number", {attributes}, ...children), or h(Component, {properties}) */
export function h(selector, ...rest) {
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  if (typeof selector === "function") return createElement(selector, attributes, ...rest);

  const [tag, ...classes] = selector.split(".");
  return createElement(tag, { class: classes.join(" ") || undefined, ...attributes }, ...rest);
}
