/** Keeps the store up with the server. */

import { ask, type Details, latestOnly, reason, type State } from "./api";
import { showAlert } from "./dom";
import { afterEachChange } from "./history";
import { chosen, lines, opened, state, watch } from "./store";

/** Milliseconds between questions while something is happening, and otherwise. */
const BUSY = 150;
const IDLE = 1000;

async function update() {
  const next = await ask<State>(`state?since=${state.value?.revision ?? 0}`);
  if (state.value && state.value.run !== next.run) return location.reload();
  // Two questions can be under way, and be answered out of order.
  if (next.revision < (state.value?.revision ?? 0)) return;
  state.value = next;
  if (next.lines.length === 0) return;
  const all = [...lines.value];
  for (const line of next.lines) {
    if (JSON.stringify(line) !== JSON.stringify(all[line.number])) all[line.number] = line;
  }
  lines.value = all;
}

let timer = 0;

async function poll() {
  let pause = IDLE;
  try {
    await update();
    if (state.value?.stage || lines.value.some((line) => line.live)) pause = BUSY;
  } catch (error) {
    showAlert(reason(error), IDLE + 500);
  }
  clearTimeout(timer);
  timer = setTimeout(poll, pause);
}

async function open() {
  const line = lines.value[chosen.value];
  if (!line || line === opened.value?.line) return;
  const result = await (line.error
    ? { line, details: null, error: line.error }
    : ask<Details | null>(`lines/${line.number}`).then(
        (details) => ({ line, details }),
        (error) => ({ line, details: null, error: reason(error) }),
      ));
  if (chosen.value === line.number) opened.value = result;
}

export function followSurvey() {
  const run = latestOnly();
  watch([lines, chosen], () => {
    if (opened.value?.line.number !== chosen.value) opened.value = null;
    run(open);
  });
  afterEachChange(poll);
  poll();
}

/** Chooses a line, and waits until it is open or another is chosen. */
export async function choose(number: number): Promise<boolean> {
  chosen.value = number;
  while (chosen.value === number && !opened.value) await new Promise((done) => setTimeout(done, 20));
  return chosen.value === number;
}
