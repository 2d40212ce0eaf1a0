for (const title of document.querySelectorAll("th")) {
  title.addEventListener("click", () => {
    const body = title.closest("table").tBodies[0];
    const sign = title.ariaSort === "ascending" ? -1 : 1;
    for (const other of title.parentNode.cells) other.ariaSort = null;
    title.ariaSort = sign > 0 ? "ascending" : "descending";
    const text = (row) => row.cells[title.cellIndex].textContent;
    const number = (row) => (text(row) === "-" ? Number.MAX_VALUE : parseFloat(text(row)));
    const compare = title.classList.contains("number")
      ? (a, b) => number(a) - number(b)
      : (a, b) => text(a).localeCompare(text(b), "en", { numeric: true });
    for (const row of [...body.rows].sort((a, b) => sign * compare(a, b))) body.append(row);
  });
}
