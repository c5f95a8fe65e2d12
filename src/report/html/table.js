// Sorting by any column, and a filter over long tables.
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
  filter.oninput = () => {
    const words = filter.value.toLowerCase().split(/\s+/);
    for (const row of rows) {
      const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
  };
  table.parentElement.before(filter);
}
