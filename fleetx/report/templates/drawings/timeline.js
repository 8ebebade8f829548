// Draws each vehicle's hours on the chosen day. Users' text only ever goes into text nodes and titles.
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("timeline-data").textContent);
  const week = byId("timeline-week"), weekday = byId("timeline-weekday"), timeline = byId("timeline");
  const clock = (minutes) => `${Math.floor(Math.round(minutes) / 60)}:${String(Math.round(minutes) % 60).padStart(2, "0")}`;
  const endOf = (shift) => shift.calls.at(-1)[3];
  const limitOf = (shift) => shift.starts + 60 * shift.hours;

  function add(parent, tag, className = "", text = "") {
    return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
  }

  function draw() {
    timeline.replaceChildren();
    const shifts = (data.days[`${week.value} ${weekday.value}`] ?? []).map((number) => data.shifts[number]);
    if (!shifts.length) return add(timeline, "p", "whole", "No vehicle goes out on this day.");
    const first = Math.floor(Math.min(...shifts.map((shift) => shift.starts)) / 60);
    const latest = Math.max(...shifts.map(endOf)), length = latest - 60 * first;
    // A limit far beyond every day would squeeze the days themselves out of sight.
    const near = shifts.map(limitOf).filter((limit) => limit <= latest + length + 60);
    const last = Math.max(Math.ceil(Math.max(latest, ...near) / 60), first + 1);
    const share = (minutes) => (100 * (minutes / 60 - first)) / (last - first);

    function addSpan(bar, kind, from, to, words) {
      if (to <= from + 0.11) return;  // Times are rounded to a tenth of a minute.
      const span = add(bar, "i", kind);
      span.style.left = `${share(from)}%`;
      span.style.width = `${share(to) - share(from)}%`;
      span.title = `${clock(from)} to ${clock(to)}: ${words}`;
    }

    add(timeline, "span");
    const axis = add(timeline, "div", "axis note"), step = Math.ceil((last - first) / (timeline.clientWidth < 600 ? 4 : 12));
    for (let hour = first; hour < last; hour += step) add(axis, "span", "", `${hour}:00`).style.left = `${share(60 * hour)}%`;
    add(timeline, "span");
    for (const shift of shifts) {
      add(timeline, "span", "name", shift.vehicle);
      const bar = add(timeline, "div", "bar");
      let left = shift.starts;
      for (const [customer, arrives, starts, leaves, setup = 0, before = 0, after = 0] of shift.calls) {
        addSpan(bar, "driving", left, arrives, `driving to ${customer ?? "the depot"}`);
        addSpan(bar, "setup", arrives, arrives + setup, `parking at ${customer}`);
        addSpan(bar, "break", arrives + setup, arrives + setup + before, `a break at ${customer ?? "the depot"}`);
        addSpan(bar, "waiting", arrives + setup + before, starts, `waiting for ${customer}`);
        addSpan(bar, customer === null ? "reload" : "service", starts, leaves - after, customer ?? "reloading");
        addSpan(bar, "break", leaves - after, leaves, `a break at ${customer}`);
        left = leaves;
      }
      if (shift.hours && limitOf(shift) <= 60 * last) add(bar, "i", "limit").style.left = `${share(limitOf(shift))}%`;
      add(timeline, "span", "figure note", `${((endOf(shift) - shift.starts) / 60).toFixed(1)} h`);
    }
  }

  // Open on the day with the most work, since the first may have none.
  const workOn = (day) => data.days[day].reduce((sum, n) => sum + endOf(data.shifts[n]) - data.shifts[n].starts, 0);
  [week.value, weekday.value] = Object.keys(data.days).reduce((a, b) => (workOn(b) > workOn(a) ? b : a)).split(" ");
  for (const picker of [week, weekday]) picker.addEventListener("change", draw);
  addEventListener("resize", draw);
  draw();
})();
