// Picking customers on the page's map. The server and this script name them by their places.
const picker = {
  map: null,
  picked: new Set(),

  draw(id, data) {
    const frame = document.getElementById(id);
    if (!frame) return;
    this.map?.remove();
    this.map = new FleetMap(frame, data);
    this.picked = new Set();
    const { customers, dots } = this.map;
    customers.setStyle({ radius: dots.size > 400 ? 3.5 : 5.5, color: "#1c2733", fillColor: "#9aa7b3", fillOpacity: 0.9 });
    for (const trip of data.trips) {
      for (const place of trip.stops) dots.get(place).setStyle({ fillColor: this.map.colourOf(trip.vehicle) });
    }
    customers.on("click", (event) => this.tell({ places: [event.propagatedFrom.options.place], toggles: true }));
  },

  // They may take so long to find that another run is shown by then.
  addStreets(id, streets) {
    if (this.map?.leaflet.getContainer().id === id) this.map.addStreets(streets);
  },

  mark(places) {
    for (const place of this.picked) this.map?.dots.get(place).setStyle({ weight: 0 });
    this.picked = new Set(places);
    for (const place of this.picked) this.map?.dots.get(place).setStyle({ weight: 3 });
  },

  pickInView() {
    const view = this.map.leaflet.getBounds();
    const places = [...this.map.dots.keys()].filter((place) => view.contains(this.map.places[place]));
    this.tell({ places, toggles: false });
  },

  tell(detail) {
    this.map.leaflet.getContainer().dispatchEvent(new CustomEvent("pick", { detail }));
  },
};
