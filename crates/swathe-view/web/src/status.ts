/** The bar at the foot of the page: the work under way, warnings, and the place under the cursor. */

import { ask, latestOnly, type Point } from "./api";
import { find, make, say } from "./dom";
import { counted, degrees } from "./format";
import { chosen, cursor, lines, state, watch } from "./store";

function showStage() {
  if (!state.value) return;
  const { stage, done, grid, warnings, problems } = state.value;
  const news = lines.value[chosen.value]?.news;
  find("#stage").textContent = stage ? `${stage}…` : (news ?? (grid ? `EPSG:${grid.epsg}` : "Ready"));
  find("#stage").title = grid?.name ?? "";
  Object.assign(find("#progress"), { hidden: !stage, value: done });
  const parts = [
    problems.length > 0 && counted(problems.length, "problem"),
    warnings.length > 0 && counted(warnings.length, "warning"),
  ];
  say(find("#show-notices"), parts.filter(Boolean).join(", "));
  find("#show-notices").className = problems.length > 0 ? "error" : "warning";
}

function showNotices() {
  const items = [
    ...(state.value?.problems ?? []).map((text) => make("li", { className: "error" }, text)),
    ...(state.value?.warnings ?? []).map((text) => make("li", {}, text)),
  ];
  find("#notices ul").replaceChildren(...items);
  find<HTMLDialogElement>("#notices").showModal();
}

async function showPlace() {
  const [point, grid] = [cursor.value?.point, state.value?.grid];
  const parts = [];
  if (point && grid) {
    type Found = { degrees: Point | null; depth: number | null; least_depth?: number };
    const found = await ask<Found>(`point?x=${point[0]}&y=${point[1]}`).catch(() => null);
    const [east, north] = point.map((metres) => (metres / grid.unit).toFixed(1));
    parts.push(found?.degrees && degrees(found.degrees), `${east} E  ${north} N`);
    if (typeof found?.depth === "number") {
      parts.push(`least ${found.least_depth?.toFixed(2)} m  mean depth ${found.depth.toFixed(2)} m`);
    }
  }
  find("#place-readout").textContent = parts.filter(Boolean).join("     ");
}

export function showStatus() {
  const run = latestOnly();
  watch([state, lines, chosen], showStage);
  cursor.onChange(() => run(showPlace));
  find("#show-notices").onclick = showNotices;
}
