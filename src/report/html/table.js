// Sorting by any column, and a filter over long tables.
const wordsOf = (text) => text.toLowerCase().replaceAll("−", "-").split(/[\s,;()]+/).filter(Boolean);

// A whole number matches only itself: 8 is not in 48, 8.72 or P3G-8.
function matches(word, part) {
  if (isNaN(part)) return word.includes(part);
  return part.includes(".") ? word.startsWith(part) : Number(word) === Number(part);
}

for (const table of document.querySelectorAll("table")) {
  const body = table.tBodies[0];
  const rows = [...body.rows];
  if (rows.length < 3) continue;
  const heads = [...table.tHead.lastElementChild.cells];
  heads.forEach((head, column) => {
    const sort = () => {
      const sign = head.ariaSort === "ascending" ? -1 : 1;
      heads.forEach((other) => other.removeAttribute("aria-sort"));
      head.ariaSort = sign > 0 ? "ascending" : "descending";
      const text = (row) => row.cells[column].textContent;
      const number = (row) => parseFloat(text(row).replace("−", "-").replace("±", ""));
      const byNumber = (a, b) => isNaN(number(a)) - isNaN(number(b)) || sign * (number(a) - number(b)) || 0;
      const byText = (a, b) => sign * text(a).localeCompare(text(b), "en", { numeric: true });
      body.append(...[...rows].sort(head.classList.contains("n") ? byNumber : byText));
    };
    const control = button("", sort);
    control.append(...head.childNodes);
    head.append(control);
  });
  if (rows.length < 8) continue;
  const filter = make("input", { type: "search", placeholder: "Filter rows", ariaLabel: "Filter rows" });
  const count = make("output", { className: "count" });
  const apply = () => {
    const wanted = wordsOf(filter.value);
    for (const row of rows) {
      const words = [...row.cells].flatMap((cell) => wordsOf(cell.textContent));
      row.hidden = !wanted.every((part) => words.some((word) => matches(word, part)));
    }
    const shown = rows.filter((row) => !row.hidden).length;
    count.textContent = !wanted.length ? "" : shown ? `${shown} of ${rows.length} rows` : `No row matches “${filter.value.trim()}”.`;
  };
  filter.oninput = apply;
  onUnits(apply);
  table.parentElement.before(filter, count);
}
