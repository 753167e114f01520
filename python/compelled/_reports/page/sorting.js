// Sorts a table by any column whose heading has data-sort="text" or "number".

const alphabetically = new Intl.Collator(undefined, { numeric: true }).compare;

function makeSortable(heading) {
  const button = document.createElement("button");
  button.type = "button";
  button.append(...heading.childNodes);
  heading.append(button);
  button.addEventListener("click", () => sortBy(heading));
}

function sortBy(heading) {
  const numeric = heading.dataset.sort === "number";
  const before = heading.getAttribute("aria-sort");
  // Figures start with the largest, and names with A.
  const descending = before ? before === "ascending" : numeric;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");

  const compare = numeric ? (a, b) => a - b : alphabetically;
  const body = heading.closest("table").tBodies[0];
  const keyed = [...body.rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: cell.dataset.value ?? cell.textContent };
  });
  keyed.sort((a, b) => (descending ? -1 : 1) * compare(a.key, b.key));
  body.replaceChildren(...keyed.map(({ row }) => row));
}
