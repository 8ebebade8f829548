// Shows the chosen trips on the report's map, on the screen and on paper, and lists them.
// Users' text only ever goes into text nodes.
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("map-data").textContent);
  const territoryBox = byId("territories");
  const map = new FleetMap(byId("map"), data);
  const layer = new DayLayer(map);
  let shownVehicle = "";
  let paperMap = null;

  const tripsOn = (day) => (data.days[day] ?? []).map((number) => data.trips[number]);
  const isChosen = (trip) => choice.includes(data.vehicles[trip.vehicle]);
  const chosenTrips = () => tripsOn(choice.day()).filter(isChosen);
  const courseOf = (trips) => trips.flatMap((trip) => map.courseOf(trip));

  // Stops are numbered and listed only where one vehicle is shown.
  const isOneRoute = (trips) => new Set(trips.map((trip) => trip.vehicle)).size === 1;
  const numberedStops = (trips) => (isOneRoute(trips) ? trips.flatMap((trip) => trip.stops) : []);

  // By vehicle: all the places that it serves in the season of the chosen week.
  function territories() {
    const served = new Map();
    if (!territoryBox.checked) return served;
    const trips = new Set(choice.daysOfSeason().flatMap(tripsOn));
    for (const trip of [...trips].filter(isChosen)) {
      if (!served.has(trip.vehicle)) served.set(trip.vehicle, new Set());
      for (const place of trip.stops) served.get(trip.vehicle).add(place);
    }
    return served;
  }

  function add(parent, tag, text = "", properties = {}) {
    return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }, properties));
  }

  const inTenths = (figure) => figure.toLocaleString("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 });

  function listTrips(trips) {
    const table = byId("trips");
    table.replaceChildren();
    for (const trip of trips) {
      const row = add(table, "tr");
      const name = add(row, "td");
      add(name, "i", "", { className: "swatch" }).style.setProperty("--shade", map.colourOf(trip.vehicle));
      name.append(data.vehicles[trip.vehicle], trip.number > 1 ? `, trip ${trip.number}` : "");
      for (const figure of [trip.stops.length, inTenths(trip.load), inTenths(trip.km)]) {
        add(row, "td", figure, { className: "figure" });
      }
    }
    if (!trips.length) add(add(table, "tr"), "td", "No trip on this day.", { colSpan: 4 });
  }

  function listStops(trips) {
    const list = byId("stops");
    list.replaceChildren();
    byId("stop-list").hidden = !isOneRoute(trips);
    if (!isOneRoute(trips)) return;
    let number = 0;
    for (const trip of trips) {
      if (trips.length > 1) add(list, "li", `Trip ${trip.number}`, { className: "trip-start" });
      trip.stops.forEach((place, index) => {
        number += 1;
        const item = add(list, "li");
        add(item, "span", number, { className: "number" });
        add(item, "span", data.names[place], { className: "name" });
        for (const note of trip.notes[index]) add(item, "span", note, { className: "note" });
      });
    }
  }

  function draw() {
    const trips = chosenTrips();
    layer.draw(trips, territories(), numberedStops(trips));
    listTrips(trips);
    listStops(trips);
    byId("about-territories").hidden = !territoryBox.checked;
  }

  // A chosen vehicle is kept in view. With all of them, a close look lasts from day to day.
  function followChoice() {
    draw();
    const trips = chosenTrips();
    if (choice.vehicle() && trips.length) map.show(courseOf(trips));
    else if (choice.vehicle() !== shownVehicle) map.showAll();
    shownVehicle = choice.vehicle();
  }

  // Paper gets a map of its own. That of the screen redraws over the frames that follow a change
  // of its size, and a printer does not wait for those.
  function drawForPaper() {
    const trips = chosenTrips();
    paperMap?.remove();
    paperMap = new FleetMap(byId("paper-map"), { ...data, streets: [] }, { isOnPaper: true });
    if (isOneRoute(trips)) paperMap.show(courseOf(trips));
    else if (!map.showsAll) paperMap.leaflet.fitBounds(map.leaflet.getBounds(), { animate: false });
    paperMap.addStreets(data.streets ?? []);
    // A driver has no use for the territory.
    new DayLayer(paperMap).draw(trips, isOneRoute(trips) ? new Map() : territories(), numberedStops(trips));
    byId("about-territories").classList.toggle("not-on-paper", isOneRoute(trips));
  }

  territoryBox.addEventListener("change", draw);
  addEventListener("beforeprint", drawForPaper);
  // A preview of the print styles comes with no `beforeprint`.
  matchMedia("print").addEventListener("change", (media) => media.matches && drawForPaper());
  choice.follow(followChoice);
})();
