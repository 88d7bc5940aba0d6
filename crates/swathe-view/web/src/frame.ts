/** The frame of the page: tabs, the splitter and dialogs. */

import { find } from "./dom";
import { tab, watch } from "./store";

export function buildFrame() {
  for (const button of find("#tabs").querySelectorAll("button")) {
    button.onclick = () => {
      tab.value = button.value;
    };
    watch([tab], () => button.setAttribute("aria-selected", String(tab.value === button.value)));
  }
  watch([tab], () => {
    for (const page of document.querySelectorAll<HTMLElement>(".page")) page.hidden = page.id !== tab.value;
    find("#map-tools").hidden = tab.value !== "map";
  });

  const [splitter, main] = [find("#splitter"), find("main")];
  splitter.onpointerdown = (event) => {
    event.preventDefault();
    splitter.setPointerCapture(event.pointerId);
  };
  splitter.onpointermove = (event) => {
    if (!splitter.hasPointerCapture(event.pointerId)) return;
    const share = (event.clientX - main.offsetLeft) / main.clientWidth;
    main.style.setProperty("--share", `${100 * Math.min(0.8, Math.max(0.2, share))}%`);
  };

  find("#show-help").onclick = () => find<HTMLDialogElement>("#help").showModal();
  for (const dialog of document.querySelectorAll("dialog")) {
    dialog.querySelector("button")?.addEventListener("click", () => dialog.close());
  }
}
