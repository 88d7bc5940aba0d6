/** A tab that asks the server about the chosen line, and only while it is in front. */

import { type Details, type Line, latestOnly, reason } from "../api";
import { find, make } from "../dom";
import { opened, type Signal, tab, watch } from "../store";

/** A live line changes all the time, and its pages follow this many milliseconds apart. */
const LIVE_PAUSE = 1000;

export const remark = (text: string, className = "dim") => make("p", { className }, text);

export function showPage(
  id: string,
  build: (line: Line, details: Details) => Promise<Node[]>,
  alsoOn: Pick<Signal<unknown>, "onChange">[] = [],
) {
  const [page, run] = [find(`#${id}`), latestOnly()];
  const refresh = async () => {
    const now = opened.value;
    if (tab.value !== id) return;
    if (!now?.details) {
      const waiting = now ? "Waiting for data…" : "Opening…";
      return page.replaceChildren(now?.error ? remark(now.error, "error") : remark(waiting));
    }
    const content = await build(now.line, now.details).catch((error) => [remark(reason(error), "error")]);
    if (opened.value?.line.number === now.line.number) page.replaceChildren(...content);
    if (now.line.live) await new Promise((done) => setTimeout(done, LIVE_PAUSE));
  };
  watch([opened, tab, ...alsoOn], () => run(refresh));
}
