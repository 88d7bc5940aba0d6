/** What is in the file, and what `swathe check` finds wrong with it. */

import { ask } from "../api";
import { make, terms } from "../dom";
import { bytes, count, degrees } from "../format";
import { remark, showPage } from "./page";

interface Check {
  findings: { level: string; message: string; advice: string }[];
  products: { name: string }[];
}

const sentence = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);
const moment = (time: string | null) => time && `${time.slice(0, 19).replace("T", " ")} UTC`;

export function showSummary() {
  showPage("file", async (line, { summary, complete }) => {
    if (!complete) return [make("h3", {}, line.name), remark("The file is still being read…")];
    const { findings, products } = await ask<Check>(`lines/${line.number}/check`);
    const { bounds } = summary;
    const facts = terms([
      ["Path", summary.path],
      ["Format", `${summary.format.toUpperCase()}, ${bytes(summary.bytes)}`],
      ["Pings", [count(summary.pings), ...summary.data].join(", ")],
      ["Start", moment(summary.start)],
      ["End", moment(summary.end)],
      ["South-west", bounds && degrees([bounds[0], bounds[1]])],
      ["North-east", bounds && degrees([bounds[2], bounds[3]])],
      ["Can give", products.map((product) => product.name).join(", ")],
    ]);
    const found = findings.map(({ level, message, advice }) =>
      make(
        "div",
        { className: `finding ${level === "note" ? "dim" : level}`, title: level },
        make("p", {}, sentence(message)),
        remark(sentence(advice)),
      ),
    );
    const records = summary.records.map((record) => {
      const cells = [String(record.type), record.name ?? "unknown", count(record.count)];
      return make("tr", {}, ...cells.map((cell) => make("td", {}, cell)));
    });
    return [
      make("h3", {}, line.name),
      make("dl", {}, ...facts),
      make("h3", {}, "Check"),
      ...(found.length > 0 ? found : [remark("Nothing is wrong with it.")]),
      make("h3", {}, "Records"),
      make("table", {}, ...records),
    ];
  });
}
