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

for (const chart of document.querySelectorAll(".charts > svg")) {
  const figure = document.createElement("figure");
  const link = Object.assign(document.createElement("a"), { href: "#", textContent: "Save SVG" });
  link.download = chart.getAttribute("aria-label").split(":")[0].replace(/[^\w.]+/g, "-") + ".svg";
  link.addEventListener("click", () => {
    const text = new XMLSerializer().serializeToString(chart);
    link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  });
  chart.replaceWith(figure);
  figure.append(chart, link);
}

const openLinked = () => document.getElementById(location.hash.slice(1))?.setAttribute("open", "");
addEventListener("hashchange", openLinked);
openLinked();
