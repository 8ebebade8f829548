// The map on which customers are picked. Its places and streets are those of the run's report.
const picker = {
  dots: new Map(),
  picked: new Set(),

  async draw(id, url) {
    const report = new DOMParser().parseFromString(await (await fetch(url)).text(), "text/html");
    const data = JSON.parse(report.getElementById("map-data").textContent), map = (this.map = getElement(id)?.map);
    if (!map) return;
    // The report's kilometres go on the equator, within a degree, where the projection is true.
    const size = data.points.reduce((most, point) => Math.max(most, ...point.map(Math.abs)), 0) || 1;
    const at = ([east, north]) => [north / size, east / size];
    const vehicleAt = new Map(data.trips.flatMap((trip) => trip.stops.map((place) => [place, trip.vehicle])));
    map.fitBounds(data.points.map(at), { padding: [16, 16], animate: false });
    for (const [rank, lines] of (data.streets ?? []).entries()) {
      const courses = lines.map((steps) => {
        let east = 0, north = 0;
        return Array.from({ length: steps.length / 2 }, (_, n) => at([(east += steps[2 * n]) / 1000, (north += steps[2 * n + 1]) / 1000]));
      });
      L.polyline(courses, { color: "#c4cbd2", weight: 2 - rank / 2, interactive: false }).addTo(map);
    }
    if (data.streets) L.control.attribution({ prefix: false }).addAttribution(report.querySelector(".credit").textContent).addTo(map);
    this.dots = new Map();
    data.points.forEach((point, place) => {
      const name = data.names[place], isDepot = data.depots.includes(place);
      const colour = isDepot ? "#1c2733" : data.colours[vehicleAt.get(place) % data.colours.length] ?? "#9aa7b3";
      const dot = L.circleMarker(at(point), { isDepot, radius: isDepot ? 8 : data.points.length > 400 ? 3.5 : 5.5, fillColor: colour, fillOpacity: 0.9, weight: 0 });
      // Leaflet would take a string for markup.
      dot.bindTooltip(() => Object.assign(document.createElement("span"), { textContent: name })).addTo(map);
      if (!isDepot) this.dots.set(name, dot.on("click", () => this.tell({ names: [name], toggle: true })));
    });
    map.eachLayer((layer) => layer.options.isDepot && layer.bringToFront());
    this.mark(this.picked);
  },

  tell(detail) {
    this.map.getContainer().dispatchEvent(new CustomEvent("pick", { detail, bubbles: true }));
  },

  mark(names) {
    this.picked = new Set(names);
    for (const [name, dot] of this.dots) dot.setStyle({ color: "#1c2733", weight: this.picked.has(name) ? 3 : 0 });
  },

  pickInView() {
    const inView = [...this.dots].filter(([, dot]) => this.map.getBounds().contains(dot.getLatLng()));
    this.tell({ names: inView.map(([name]) => name), toggle: false });
  },
};
