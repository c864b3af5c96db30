// Lists that grow a page at a time, to their end.
import { current, note } from "./address.js";
import { LARGEST_PAGE, PAGE_SIZE } from "./api.js";
import { button, el, problemLine } from "./dom.js";
import { label } from "./labels.js";

function growing(list, text, addMore) {
  const problem = problemLine();
  const more = button(".more", text, async () => {
    if (more.ariaBusy) return;
    more.ariaBusy = "true";
    await problem.attempt(async () => {
      const before = list.children.length;
      const isLast = await addMore();
      list.children[before]?.querySelector("[data-stop], a, button")?.focus({ preventScroll: true });
      if (isLast) more.remove();
    });
    more.ariaBusy = null;
  });
  return [list, more, problem];
}

/** The address remembers how far a list had grown, so that a reload gives as much again. */
export function firstPage() {
  const asked = Math.floor(Number(current().get("limit")));
  return { limit: asked > 0 ? Math.min(asked, LARGEST_PAGE) : PAGE_SIZE };
}

/** `page` is an answer with a `next`, `fetchPage` takes {limit, after}, and `itemsOf` makes a page's elements. */
export function pagedList(page, fetchPage, itemsOf) {
  const list = el("ol.card.list", {}, itemsOf(page));
  if (!page.next) return [list];
  return growing(list, label("more"), async () => {
    const limit = Math.min(Math.max(PAGE_SIZE, list.children.length), LARGEST_PAGE);
    page = await fetchPage({ limit, after: page.next });
    list.append(...itemsOf(page));
    if (list.isConnected) note({ limit: Math.min(list.children.length, LARGEST_PAGE) });
    return !page.next;
  });
}

/** The same for `values` that are all at hand. */
export function foldedList(selector, values, shown, itemOf) {
  const list = el(selector, {}, values.slice(0, shown).map(itemOf));
  if (values.length <= shown) return [list];
  return growing(list, label("more"), () => {
    const { length } = list.children;
    list.append(...values.slice(length, length + Math.max(PAGE_SIZE, length)).map(itemOf));
    return list.children.length === values.length;
  });
}
