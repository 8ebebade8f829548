// Filters the customer table: a row stays if it holds every word typed.
(() => {
  const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const box = document.getElementById("search");
  const changedOnly = document.getElementById("changed");
  const rows = [...document.querySelectorAll("#customers tbody tr")];
  const hasSeasons = "seasons" in document.getElementById("customers").dataset;
  const texts = rows.map((row) => fold([...row.cells].slice(0, hasSeasons ? 4 : 3).map((cell) => cell.textContent).join(" ")));

  function filter() {
    const words = fold(box.value).split(/\s+/);
    let shown = 0;
    rows.forEach((row, index) => {
      const wanted = !changedOnly?.checked || "changed" in row.dataset;
      row.hidden = !(wanted && words.every((word) => texts[index].includes(word)));
      shown += !row.hidden;
    });
    document.getElementById("matches").textContent = `${shown} of ${rows.length} ${hasSeasons ? "rows" : "customers"}`;
  }

  box.addEventListener("input", filter);
  changedOnly?.addEventListener("change", filter);
  filter();
})();
