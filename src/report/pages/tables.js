// Sorts a table by the heading that is clicked, and filters a long one by the words typed.

/** @type {(heading: HTMLTableCellElement, body: HTMLTableSectionElement) => void} */
const sortBy = (heading, body) => {
  /** @type {(row: HTMLTableRowElement) => string} */
  const text = (row) => (row.cells[heading.cellIndex].textContent ?? "").trim();
  /** @type {(row: HTMLTableRowElement) => number} */
  const number = (row) => {
    const [top, bottom = 1] = text(row).split("/").map(parseFloat);
    return heading.className === "n" ? top / bottom : NaN;
  };
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentElement?.children ?? []) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  body.append(...[...body.rows].sort((a, b) =>
    Number(!text(a)) - Number(!text(b)) ||
    sign * (number(a) - number(b) || text(a).localeCompare(text(b), "en", { numeric: true }))));
};

for (const table of document.querySelectorAll("table")) {
  const body = table.tBodies[0];
  for (const heading of table.rows[0].cells) {
    heading.tabIndex = 0;
    heading.onclick = () => sortBy(heading, body);
    heading.onkeydown = (event) => { if (event.key === "Enter") sortBy(heading, body); };
  }
  if (body.rows.length > 8) {
    const box = document.createElement("input");
    Object.assign(box, { type: "search", placeholder: "Filter rows", ariaLabel: "Filter rows" });
    box.oninput = () => {
      const words = box.value.toLowerCase().split(/\s+/);
      for (const row of body.rows) {
        row.hidden = !words.every((word) => row.textContent?.toLowerCase().includes(word));
      }
    };
    table.parentElement?.before(box);
  }
}
