/** The list of lines. */

import type { Line } from "./api";
import { find, make } from "./dom";
import { counted } from "./format";
import { chosen, lines, watch } from "./store";

function describe(line: Line): string {
  if (line.error) return line.error;
  if (line.pings === null) return line.live ? "live · waiting for data" : "reading…";
  return [line.live && "live", counted(line.pings, "ping"), line.data?.join(", ")]
    .filter(Boolean)
    .join(" · ");
}

export function showLines() {
  const list = find("#lines");
  const buttons: HTMLButtonElement[] = [];
  watch([lines, chosen], () => {
    find("#line-count").textContent = String(lines.value.length || "");
    for (const line of lines.value) {
      const onclick = () => {
        chosen.value = line.number;
      };
      // A live line changes several times a second, and a click must outlast that.
      const button =
        buttons[line.number] ??
        list.appendChild(make("button", { onclick }, make("span", {}, line.name), make("small")));
      buttons[line.number] = button;
      const about = { textContent: describe(line), className: line.error ? "error" : "dim" };
      Object.assign(button.lastChild ?? {}, about);
      button.title = [line.name, about.textContent, line.news].filter(Boolean).join("\n");
      button.setAttribute("aria-current", String(line.number === chosen.value));
    }
    document.title = `${lines.value[chosen.value]?.name ?? "Opening"} – swathe`;
  });
  chosen.onChange(() => buttons[chosen.value]?.scrollIntoView({ block: "nearest" }));
}
