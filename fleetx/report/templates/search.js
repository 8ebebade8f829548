// Filters each table that has a search box: a row stays if it holds every word typed.
for (const controls of document.querySelectorAll("[data-searches]")) {
  const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const { searches, columns, rowsAre } = controls.dataset;
  const box = controls.querySelector("[type=search]");
  const tickBox = controls.querySelector("[type=checkbox]");
  const rows = [...document.getElementById(searches).tBodies[0].rows];
  const texts = rows.map((row) => {
    const cells = [...row.cells].slice(0, Number(columns));
    return fold(cells.map((cell) => cell.textContent).join(" "));
  });

  const filter = () => {
    const words = fold(box.value).split(/\s+/);
    rows.forEach((row, index) => {
      const wanted = !tickBox?.checked || "ticked" in row.dataset;
      row.hidden = !(wanted && words.every((word) => texts[index].includes(word)));
    });
    const shown = rows.filter((row) => !row.hidden).length;
    controls.querySelector("output").textContent = `${shown} of ${rows.length} ${rowsAre}`;
  };

  controls.addEventListener("input", filter);
  filter();
}
