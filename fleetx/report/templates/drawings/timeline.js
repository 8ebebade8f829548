// Draws each vehicle's hours on the chosen day. Users' text only ever goes into text nodes and titles.
// Times are minutes after midnight.
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("timeline-data").textContent);
  const timeline = byId("timeline");
  // Times are rounded to a tenth of a minute, so a shorter span is none.
  const SHORTEST_SPAN = 0.11;

  const shiftsOn = (day) => (data.days[day] ?? []).map((number) => data.shifts[number]);
  const limitOf = (shift) => shift.starts + 60 * shift.hours;

  function endOf(shift) {
    const [, , , leaves] = shift.calls.at(-1);
    return leaves;
  }

  function clock(time) {
    const minutes = Math.round(time);
    return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
  }

  function add(parent, tag, className = "", text = "") {
    return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
  }

  // The whole hours that the axis runs between, and how many percent along it a time lies.
  function scaleFor(shifts) {
    const firstHour = Math.floor(Math.min(...shifts.map((shift) => shift.starts)) / 60);
    const latest = Math.max(...shifts.map(endOf));
    const length = latest - 60 * firstHour;
    // A limit far beyond every day would squeeze the days themselves out of sight.
    const nearLimits = shifts.map(limitOf).filter((limit) => limit <= latest + length + 60);
    const lastHour = Math.max(Math.ceil(Math.max(latest, ...nearLimits) / 60), firstHour + 1);
    const percent = (time) => (100 * (time / 60 - firstHour)) / (lastHour - firstHour);
    return { firstHour, lastHour, percent };
  }

  // Each has its kind, its start, its end and its words. A call with no customer is at the depot.
  function spansOf(shift) {
    const spans = [];
    let left = shift.starts;
    for (const [customer, arrives, starts, leaves, setup = 0, breakBefore = 0, breakAfter = 0] of shift.calls) {
      const place = customer ?? "the depot";
      const parked = arrives + setup;
      const rested = parked + breakBefore;
      const served = leaves - breakAfter;
      spans.push(
        ["driving", left, arrives, `driving to ${place}`],
        ["setup", arrives, parked, `parking at ${place}`],
        ["break", parked, rested, `a break at ${place}`],
        ["waiting", rested, starts, `waiting for ${place}`],
        [customer === null ? "reload" : "service", starts, served, customer ?? "reloading"],
        ["break", served, leaves, `a break at ${place}`],
      );
      left = leaves;
    }
    return spans.filter(([, from, to]) => to > from + SHORTEST_SPAN);
  }

  // Each row of the grid has three cells: a name, a bar and a total.
  function drawAxis({ firstHour, lastHour, percent }) {
    add(timeline, "span");
    const axis = add(timeline, "div", "axis note");
    add(timeline, "span");
    const mostLabels = timeline.clientWidth < 600 ? 4 : 12;
    const step = Math.ceil((lastHour - firstHour) / mostLabels);
    for (let hour = firstHour; hour < lastHour; hour += step) {
      add(axis, "span", "", `${hour}:00`).style.left = `${percent(60 * hour)}%`;
    }
  }

  function drawShift(shift, { lastHour, percent }) {
    add(timeline, "span", "name", shift.vehicle);
    const bar = add(timeline, "div", "bar");
    add(timeline, "span", "figure note", `${((endOf(shift) - shift.starts) / 60).toFixed(1)} h`);
    for (const [kind, from, to, words] of spansOf(shift)) {
      const span = add(bar, "i", kind);
      span.style.left = `${percent(from)}%`;
      span.style.width = `${percent(to) - percent(from)}%`;
      span.title = `${clock(from)} to ${clock(to)}: ${words}`;
    }
    if (shift.hours && limitOf(shift) <= 60 * lastHour) {
      add(bar, "i", "limit").style.left = `${percent(limitOf(shift))}%`;
    }
  }

  function draw() {
    timeline.replaceChildren();
    const shifts = shiftsOn(choice.day()).filter((shift) => choice.includes(shift.vehicle));
    if (!shifts.length) {
      add(timeline, "p", "whole", choice.vehicle() ? `${choice.vehicle()} stays in on this day.` : "No vehicle goes out on this day.");
      return;
    }
    const scale = scaleFor(shifts);
    drawAxis(scale);
    for (const shift of shifts) drawShift(shift, scale);
  }

  addEventListener("resize", draw);
  choice.follow(draw);
})();
