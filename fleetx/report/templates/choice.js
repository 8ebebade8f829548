// The one choice of week, day and vehicle, which the map and the timeline follow.
const choice = (() => {
  const byId = (id) => document.getElementById(id);
  const stopsByDay = JSON.parse(byId("stops-by-day").textContent);
  const season = byId("season");
  const week = byId("week");
  const weekday = byId("weekday");
  const vehicle = byId("vehicle");
  const seasons = [...week.querySelectorAll("optgroup")];
  const followers = [];
  const DAY_NAMES = { Mon: "Monday", Tue: "Tuesday", Wed: "Wednesday", Thu: "Thursday", Fri: "Friday", Sat: "Saturday", Sun: "Sunday" };

  // The options of the weeks in the chosen week's season.
  const weeksOfSeason = () => week.selectedOptions[0].parentNode.children;

  // The days with a trip, in the weeks of these options.
  function daysIn(options) {
    const weeks = [...options].map((option) => option.value);
    return Object.keys(stopsByDay).filter((day) => weeks.includes(day.split(" ")[0]));
  }

  function announce() {
    let words = `${vehicle.value || "All vehicles"}: ${DAY_NAMES[weekday.value]} of week ${week.value}`;
    if (season) {
      season.selectedIndex = seasons.indexOf(week.selectedOptions[0].parentNode);
      words += ` (${season.value})`;
    }
    byId("chosen").textContent = words;
    for (const follower of followers) follower();
  }

  // Open on the busiest day, since the first may have no trip. So does each season.
  function chooseBusiestDay(options) {
    const [busiest] = daysIn(options).sort((a, b) => stopsByDay[b] - stopsByDay[a]);
    [week.value, weekday.value] = busiest ? busiest.split(" ") : [options[0].value, weekday.value];
    announce();
  }

  function printDay() {
    document.body.classList.add("only-routes");
    addEventListener("afterprint", () => document.body.classList.remove("only-routes"), { once: true });
    print();
  }

  season?.addEventListener("change", () => chooseBusiestDay(seasons[season.selectedIndex].children));
  for (const picker of [week, weekday, vehicle]) picker.addEventListener("change", announce);
  byId("print-day").addEventListener("click", printDay);
  chooseBusiestDay(week.options);

  return {
    // As in `3 Mon`.
    day: () => `${week.value} ${weekday.value}`,
    daysOfSeason: () => daysIn(weeksOfSeason()),
    // Its name, or empty for all.
    vehicle: () => vehicle.value,
    includes: (name) => vehicle.value === "" || vehicle.value === name,
    // It is called now, and after each change.
    follow(follower) {
      followers.push(follower);
      follower();
    },
  };
})();
