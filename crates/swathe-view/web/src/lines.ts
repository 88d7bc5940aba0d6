/** The list of lines, and the settings of the chosen one. */

import type { Line } from "./api";
import { find, make, showAlert } from "./dom";
import { setLine } from "./editing/edits";
import { counted } from "./format";
import { saving } from "./history";
import { chosen, lines, watch, zoomTo } from "./store";

function describe(line: Line): string {
  if (line.error) return line.error;
  if (line.pings === null) return line.live ? "live · waiting for data" : "reading…";
  return [line.live && "live", counted(line.pings, "ping"), line.data?.join(", ")]
    .filter(Boolean)
    .join(" · ");
}

function addRow({ number, name }: Line) {
  const on = make("input", {
    type: "checkbox",
    title: "Use this line in the maps",
    ariaLabel: `Use ${name}`,
  });
  const about = make("small");
  const button = make("button", {}, make("span", {}, name), about);
  on.onchange = () => setLine(number, "on", on.checked);
  button.onclick = () => {
    chosen.value = number;
  };
  button.ondblclick = () => find("#zoom-line").click();
  find("#lines").append(make("div", { className: "line" }, button, on));
  return { on, button, about };
}

function showSettings() {
  for (const key of ["layback", "heading_offset"] as const) {
    const input = find<HTMLInputElement>(`#${key}`);
    const show = () => {
      input.value = String(lines.value[chosen.value]?.settings?.[key] ?? "");
    };
    let typedFor: number | null = null;
    input.oninput = () => {
      typedFor = chosen.value;
    };
    input.onchange = () => {
      const text = input.value.trim().replace(",", ".");
      const number = typedFor ?? chosen.value;
      typedFor = null;
      if (Number.isFinite(Number(text))) return setLine(number, key, text ? Number(text) : null);
      showAlert(`"${text}" is not a number.`);
      show();
    };
    watch([lines, chosen, saving], () => {
      if (typedFor === null && saving.value !== "Saving…") show();
    });
  }
  watch([lines, chosen], () => {
    const line = lines.value[chosen.value];
    find("#line-settings").hidden =
      !line?.settings || !line.data?.some((kind) => /side.scan|sub.bottom/i.test(kind));
    find("#zoom-line").hidden = !line?.track?.length;
  });
  find("#zoom-line").onclick = () => {
    zoomTo.value = { line: chosen.value };
  };
}

export function showLines() {
  // A live line changes several times a second, and a click must outlast that.
  const rows: ReturnType<typeof addRow>[] = [];
  watch([lines, chosen, saving], () => {
    find("#line-count").textContent = String(lines.value.length || "");
    for (const line of lines.value) {
      const row = rows[line.number] ?? addRow(line);
      rows[line.number] = row;
      Object.assign(row.about, { textContent: describe(line), className: line.error ? "error" : "dim" });
      row.button.title = [line.name, describe(line), line.news].filter(Boolean).join("\n");
      row.button.setAttribute("aria-current", String(line.number === chosen.value));
      row.on.hidden = !line.settings || line.error !== null;
      if (saving.value !== "Saving…") row.on.checked = line.settings?.on ?? true;
    }
    document.title = `${lines.value[chosen.value]?.name ?? "Opening"} – swathe`;
  });
  chosen.onChange(() => rows[chosen.value]?.button.scrollIntoView({ block: "nearest" }));
  showSettings();
}
