// Filters each table that has a search box: a row stays if it holds every word typed.
// Whole words win, so that `van-1` finds no van-10 where there is a van-1.
for (const controls of document.querySelectorAll("[data-searches]")) {
  const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const wordsOf = (text) => fold(text).split(/[\s,+]+/).filter(Boolean);
  const { searches, columns, rowsAre } = controls.dataset;
  const box = controls.querySelector("[type=search]");
  const tickBox = controls.querySelector("[type=checkbox]");
  // Each word has a space on both sides.
  const spaced = (words) => ` ${words.join(" ")} `;
  const entries = [...document.getElementById(searches).tBodies[0].rows].map((row) => {
    const cells = [...row.cells].slice(0, Number(columns));
    return { row, text: cells.map((cell) => spaced(wordsOf(cell.textContent))).join("") };
  });

  const matches = (words) => {
    let found = entries.filter(({ text }) => words.every((word) => text.includes(word)));
    // First the words side by side, as in the name `Shop 1`, and then each on its own.
    for (const whole of [words, ...words.map((word) => [word])].map(spaced)) {
      const exact = found.filter(({ text }) => text.includes(whole));
      if (exact.length) found = exact;
    }
    return found;
  };

  const filter = () => {
    const words = wordsOf(box.value);
    const found = words.length ? matches(words) : entries;
    const shown = new Set(found.filter(({ row }) => !tickBox?.checked || "ticked" in row.dataset));
    for (const entry of entries) entry.row.hidden = !shown.has(entry);
    const counts = [shown.size, entries.length].map((count) => count.toLocaleString("en"));
    controls.querySelector("output").textContent = `${counts.join(" of ")} ${rowsAre}`;
  };

  controls.addEventListener("input", filter);
  filter();
}
