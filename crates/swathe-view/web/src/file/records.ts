/** The decoded records of the chosen ping, as `swathe dump` has them. */

import { ask } from "../api";
import { make, terms } from "../dom";
import { clock, count, counted } from "../format";
import { ping } from "../store";
import { stepPing } from "../waterfall/link";
import { remark, showPage } from "./page";

interface Records {
  number: number;
  omitted: number;
  records: { offset: number; type: number; name: string | null; fields: unknown }[];
}

/** The types of record that the user has opened or closed, which stay so from ping to ping. */
const unfolded = new Map<number, boolean>();

const isNested = (value: unknown): value is object => typeof value === "object" && value !== null;

function fields(value: unknown): HTMLElement {
  const entries = isNested(value) ? Object.entries(value) : [["value", value] as const];
  return make("dl", {}, ...terms(entries.map(([key, inner]) => [key, field(inner)])));
}

function field(value: unknown): Node | string {
  const text = JSON.stringify(value);
  if (!isNested(value) || text.length < 48) return text;
  return make("details", {}, make("summary", {}, `${text.slice(0, 24)}…`), fields(value));
}

export function showRecords() {
  showPage(
    "records",
    async (line) => {
      const row = ping.value;
      if (!row) return [remark("Click a ping in the waterfall to see its records.")];
      const { number, omitted, records } = await ask<Records>(`lines/${line.number}/records/${row.ping}`);
      const head = make(
        "div",
        { className: "group" },
        make("h3", {}, `Ping ${number} at ${clock(row.time)}`),
        make(
          "button",
          { className: "end", onclick: () => stepPing(-1), title: "Previous ping (,)" },
          "Previous",
        ),
        make("button", { onclick: () => stepPing(1), title: "Next ping (.)" }, "Next"),
      );
      const list = records.map((record, at) => {
        const open = unfolded.get(record.type) ?? at === records.length - 1;
        const where = make("span", { className: "dim" }, ` at byte ${count(record.offset)}`);
        const summary = make("summary", {}, `${record.type} ${record.name ?? "unknown"}`, where);
        const details = make("details", { open }, summary, fields(record.fields));
        summary.onclick = () => void unfolded.set(record.type, !details.open);
        return details;
      });
      return [
        head,
        ...(omitted > 0 ? [remark(`${counted(omitted, "earlier record")} left out.`)] : []),
        ...list,
      ];
    },
    [ping],
  );
}
