// Puts each vehicle's territory and the chosen day's trips on the report's map, and lists those trips.
// Users' text only ever goes into text nodes.
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("map-data").textContent);
  const season = byId("season");
  const week = byId("week");
  const weekday = byId("weekday");
  const vehicle = byId("vehicle");
  const territories = byId("territories");
  const seasons = [...week.querySelectorAll("optgroup")];
  const frame = byId("map");
  const map = new FleetMap(frame, data);
  const drawn = L.layerGroup().addTo(map.leaflet);
  const [smallRadius, stopRadius] = data.points.length > 400 ? [2, 3] : [3, 5];

  const isChosen = (trip) => vehicle.value === "" || trip.vehicle === Number(vehicle.value);
  const tripsOn = (day) => (data.days[day] ?? []).map((number) => data.trips[number]);

  // The days with a trip, in the weeks of these options.
  function daysIn(options) {
    const weeks = [...options].map((option) => option.value);
    return Object.keys(data.days).filter((day) => weeks.includes(day.split(" ")[0]));
  }

  function add(parent, tag, text = "", properties = {}) {
    return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }, properties));
  }

  function listTrips(trips) {
    const table = byId("trips");
    table.replaceChildren();
    for (const trip of trips) {
      const row = add(table, "tr");
      const name = add(row, "td");
      add(name, "i", "", { className: "swatch" }).style.setProperty("--shade", map.colourOf(trip.vehicle));
      name.append(data.vehicles[trip.vehicle], trip.number > 1 ? `, trip ${trip.number}` : "");
      for (const figure of [trip.stops.length, trip.load.toFixed(1), trip.km.toFixed(1)]) {
        add(row, "td", figure, { className: "figure" });
      }
    }
    if (!trips.length) add(add(table, "tr"), "td", "No trip on this day.", { colSpan: 4 });
  }

  // Only where one vehicle is shown.
  function numberStops(trips) {
    byId("stops").replaceChildren();
    if (trips.some((trip) => trip.vehicle !== trips[0].vehicle)) return;
    trips.flatMap((trip) => trip.stops).forEach((place, index) => {
      add(byId("stops"), "li", data.names[place]);
      const icon = L.divIcon({ className: "stop-number", iconSize: [0, 0], html: FleetMap.text(index + 1) });
      L.marker(map.places[place], { icon, interactive: false, keyboard: false }).addTo(drawn);
    });
  }

  // The convex hull, by Andrew's monotone chain.
  function outline(points) {
    const turn = (a, b, c) => (b.lng - a.lng) * (c.lat - a.lat) - (b.lat - a.lat) * (c.lng - a.lng);
    function half(sorted) {
      const chain = [];
      for (const point of sorted) {
        while (chain.length > 1 && turn(chain.at(-2), chain.at(-1), point) <= 0) chain.pop();
        chain.push(point);
      }
      return chain;
    }
    points.sort((a, b) => a.lng - b.lng || a.lat - b.lat);
    return [...half(points), ...half(points.reverse())];
  }

  // By vehicle: all the places that it serves in the season of the chosen week.
  function territoriesOfSeason() {
    const served = new Map();
    const trips = new Set(daysIn(week.selectedOptions[0].parentNode.children).flatMap(tripsOn));
    for (const trip of [...trips].filter(isChosen)) {
      if (!served.has(trip.vehicle)) served.set(trip.vehicle, new Set());
      for (const place of trip.stops) served.get(trip.vehicle).add(place);
    }
    return served;
  }

  function drawTrip(trip) {
    const style = { color: map.colourOf(trip.vehicle), weight: 2.2, interactive: false, className: "trip" };
    L.polyline(map.courseOf(trip), style).addTo(drawn).bringToBack();
  }

  function drawTerritory(number, places) {
    const corners = outline([...places].map((place) => map.places[place]));
    const style = { color: map.colourOf(number), weight: 1, opacity: 0.35, fillOpacity: 0.09, className: "territory" };
    const area = L.polygon(corners, style).addTo(drawn).bringToBack();
    map.label(area, () => `${data.vehicles[number]}: ${places.size} customers`);
  }

  function colourDots(served, trips) {
    map.customers.setStyle({ radius: smallRadius, fillColor: FleetMap.UNSERVED, fillOpacity: 1 });
    for (const [number, places] of served) {
      for (const place of places) map.dots.get(place).setStyle({ fillColor: map.colourOf(number), fillOpacity: 0.6 });
    }
    for (const trip of trips) {
      const style = { radius: stopRadius, fillColor: map.colourOf(trip.vehicle), fillOpacity: 1 };
      for (const place of trip.stops) map.dots.get(place).setStyle(style).bringToFront();
    }
  }

  const chosenTrips = () => tripsOn(`${week.value} ${weekday.value}`).filter(isChosen);

  function draw() {
    if (season) season.selectedIndex = seasons.indexOf(week.selectedOptions[0].parentNode);
    const trips = chosenTrips();
    const served = territories.checked ? territoriesOfSeason() : new Map();
    drawn.clearLayers();
    for (const trip of trips) drawTrip(trip);
    for (const [number, places] of served) drawTerritory(number, places);
    colourDots(served, trips);
    numberStops(trips);
    listTrips(trips);
  }

  // Open on the busiest day, since the first may have no trip. So does each season.
  function drawBusiestDay(options) {
    const stopsOn = (day) => tripsOn(day).reduce((sum, trip) => sum + trip.stops.length, 0);
    const [busiest] = daysIn(options).sort((a, b) => stopsOn(b) - stopsOn(a));
    [week.value, weekday.value] = busiest ? busiest.split(" ") : [options[0].value, weekday.value];
    draw();
  }

  function drawVehicle() {
    draw();
    const course = vehicle.value === "" ? [] : chosenTrips().flatMap((trip) => map.courseOf(trip));
    if (course.length) map.show(course);
    else map.showAll();
  }

  // No script runs once the paper is laid out, so the map takes its printed size before that.
  // All that was in view is printed, though the paper has another shape.
  function sizeForPaper() {
    const view = map.leaflet.getBounds();
    const showedAll = map.showsAll;
    function resize(isOnPaper) {
      frame.classList.toggle("on-paper", isOnPaper);
      map.fitFrame();
      if (!showedAll) map.leaflet.fitBounds(view, { animate: false });
    }
    resize(true);
    addEventListener("afterprint", () => resize(false), { once: true });
  }

  season?.addEventListener("change", () => drawBusiestDay(seasons[season.selectedIndex].children));
  for (const picker of [week, weekday, territories]) picker.addEventListener("change", draw);
  vehicle.addEventListener("change", drawVehicle);
  addEventListener("beforeprint", sizeForPaper);
  drawBusiestDay(week.options);
})();
