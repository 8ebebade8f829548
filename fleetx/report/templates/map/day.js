// Draws each vehicle's territory, and the trips of the chosen day. Users' text only ever goes into text nodes.
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("map-data").textContent), COLOURS = data.colours;
  const map = byId("map"), week = byId("week"), weekday = byId("weekday"), vehicle = byId("vehicle");
  const territories = byId("territories"), season = byId("season"), seasons = [...week.querySelectorAll("optgroup")];

  const at = data.points, radius = at.length > 400 ? 2.2 : 3.5;

  // A line is its first point in metres, and the steps from there.
  function unfolded(steps) {
    const line = [];
    for (let n = 0, x = 0, y = 0; n < steps.length; n += 2) line.push([(x += steps[n]) / 1000, (y += steps[n + 1]) / 1000]);
    return line;
  }
  const legs = new Map(Object.entries(data.legs ?? {}).map(([name, steps]) => [name, unfolded(steps)]));

  function courseOf(trip) {
    const places = [trip.depot, ...trip.stops, trip.depot];
    return places.slice(1).flatMap((place, n) => legs.get(`${places[n]} ${place}`) ?? [at[places[n]], at[place]]);
  }

  function add(parent, tag, attributes = {}, text = "") {
    const node = document.createElementNS(parent.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  // Marks keep their size, and so are moved one by one as the view changes.
  const addMark = (place, ...node) => Object.assign(add(...node), { place });
  const addDot = (parent, place, r, fill) => add(addMark(place, parent, "circle", { r, fill }), "title", {}, data.names[place]);

  function follow(pixels, scale) {
    const [left, top] = pixels([0, 0]);
    for (const group of [areas, lines]) group.setAttribute("transform", `matrix(${scale} 0 0 ${-scale} ${left} ${top})`);
    for (const node of map.querySelectorAll("circle, rect, text")) node.setAttribute("transform", `translate(${pixels(at[node.place])})`);
  }

  function drawTrip(trip, colour, numbered) {
    add(lines, "polyline", { points: courseOf(trip).join(" "), stroke: colour });
    trip.stops.forEach((place, index) => {
      addDot(layer, place, radius + 1, colour);
      if (!numbered) return;
      addMark(place, layer, "text", { x: 6, y: -6 }, byId("stops").children.length + 1);
      add(byId("stops"), "li", {}, data.names[place]);
    });
    const row = add(byId("trips"), "tr"), name = add(row, "td");
    add(name, "i", { class: "swatch", style: `--shade: ${colour}` });
    name.append(data.vehicles[trip.vehicle], trip.number > 1 ? `, trip ${trip.number}` : "");
    for (const figure of [trip.stops.length, trip.load.toFixed(1), trip.km.toFixed(1)]) add(row, "td", { class: "figure" }, figure);
  }

  // The convex hull, by Andrew's monotone chain.
  function outline(points) {
    const turn = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    const half = (sorted) => sorted.reduce((chain, point) => {
      while (chain.length > 1 && turn(chain.at(-2), chain.at(-1), point) <= 0) chain.pop();
      chain.push(point);
      return chain;
    }, []);
    points.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
    return [...half(points), ...half(points.reverse())];
  }

  // A territory is all that a vehicle serves in the season of the chosen week.
  function drawTerritories() {
    const weeks = [...week.selectedOptions[0].parentNode.children].map((option) => option.value);
    const days = Object.keys(data.days).filter((day) => weeks.includes(day.split(" ")[0]));
    const served = data.vehicles.map(() => new Set());
    for (const number of new Set(days.flatMap((day) => data.days[day]))) {
      for (const place of data.trips[number].stops) served[data.trips[number].vehicle].add(place);
    }
    served.forEach((places, number) => {
      if (!places.size || (vehicle.value !== "" && number !== Number(vehicle.value))) return;
      const colour = COLOURS[number % COLOURS.length], points = outline([...places].map((place) => at[place])).join(" ");
      add(add(areas, "polygon", { points, fill: colour, stroke: colour }), "title", {}, `${data.vehicles[number]}: ${places.size} customers`);
      for (const place of places) addDot(shops, place, radius - 0.7, colour);
    });
  }

  function draw() {
    if (season) season.selectedIndex = seasons.indexOf(week.selectedOptions[0].parentNode);
    for (const node of [areas, shops, lines, layer, byId("trips"), byId("stops")]) node.replaceChildren();
    if (territories.checked) drawTerritories();
    const trips = (data.days[`${week.value} ${weekday.value}`] ?? [])
      .map((number) => data.trips[number])
      .filter((trip) => vehicle.value === "" || trip.vehicle === Number(vehicle.value));
    for (const trip of trips) drawTrip(trip, COLOURS[trip.vehicle % COLOURS.length], trips.every((other) => other.vehicle === trip.vehicle));
    if (!trips.length) add(add(byId("trips"), "tr"), "td", { colspan: 4 }, "No trip on this day.");
    view.refresh();
    return trips;
  }

  const areas = add(map, "g"), lines = add(map, "g");
  for (let place = 1; place < at.length; place++) addDot(map, place, radius - 0.7, "#c3ccd4");
  const shops = add(map, "g", { opacity: 0.55 }), layer = add(map, "g");
  for (const depot of data.depots) {
    add(addMark(depot, map, "rect", { x: -7, y: -7, width: 14, height: 14, fill: "#1c2733" }), "title", {}, data.names[depot]);
    if (data.depots.length > 1) addMark(depot, map, "text", { y: 22, "text-anchor": "middle" }, data.names[depot]);
  }
  const streets = (data.streets ?? []).map((rank) => rank.map(unfolded));
  const view = mapView(map.parentNode, [at, ...legs.values()].flat(), streets, follow);

  // Open on the busiest day, since the first may have no trip. So does each season.
  const stopsOn = (day) => data.days[day].reduce((sum, number) => sum + data.trips[number].stops.length, 0);

  function showBusiest(options) {
    const weeks = [...options].map((option) => option.value);
    const days = Object.keys(data.days).filter((day) => weeks.includes(day.split(" ")[0]));
    [week.value, weekday.value] = days.length ? days.reduce((a, b) => (stopsOn(b) > stopsOn(a) ? b : a)).split(" ") : [weeks[0], weekday.value];
    draw();
  }

  season?.addEventListener("change", () => showBusiest(seasons[season.selectedIndex].children));
  for (const picker of [week, weekday, territories]) picker.addEventListener("change", draw);
  vehicle.addEventListener("change", () => view.fit(draw().filter(() => vehicle.value !== "").flatMap(courseOf)));
  showBusiest(week.options);
})();
