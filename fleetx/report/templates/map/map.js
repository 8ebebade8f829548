// The map of the report and of the page: streets, depots and a dot for each customer, on Leaflet.
// `data` is what `map_data` gives. Its points are already flat, so one plane serves x and y, and
// lat and lon too. Leaflet's unit is the metre.
class FleetMap {
  static MARGIN = 30;
  static CLOSEST_ZOOM = 4;  // 16 pixels to a metre.
  // With more places, a drawing that prints sharply would be slow.
  static MOST_SVG_PLACES = 2000;
  static UNSERVED = "#c3ccd4";
  // By rank: the least width in pixels, and the true width in metres for a close look.
  static STREETS = [
    { color: "#e3c391", pixels: 2.2, metres: 12 },
    { color: "#c4cbd2", pixels: 1.5, metres: 9 },
    { color: "#d5dbe0", pixels: 0.9, metres: 6 },
    { color: "#e0e4e8", pixels: 0.6, metres: 3.5 },
  ];
  // A canvas is slow to stroke one path of many thousand streets.
  static STREETS_TO_A_PATH = 50;

  // Leaflet would take a string for markup, so users' text goes to it in a node.
  static text(words) {
    return Object.assign(document.createElement("span"), { textContent: words });
  }

  // A line comes as its first point in metres east and north, and the steps from there.
  static unfolded(steps) {
    const line = [];
    let east = 0;
    let north = 0;
    for (let n = 0; n < steps.length; n += 2) {
      east += steps[n];
      north += steps[n + 1];
      line.push(L.latLng(north, east));
    }
    return line;
  }

  // On paper nothing goes on a canvas, which is drawn only with the next frame, and prints blurred.
  constructor(frame, data, { isOnPaper = false } = {}) {
    this.data = data;
    this.isOnPaper = isOnPaper;
    this.places = data.points.map(([east, north]) => L.latLng(1000 * north, 1000 * east));
    this.legs = new Map(Object.entries(data.legs ?? {}).map(([name, steps]) => [name, FleetMap.unfolded(steps)]));
    this.extent = L.latLngBounds([this.places, ...this.legs.values()].flat());
    this.leaflet = L.map(frame, {
      crs: L.CRS.Simple,
      center: [0, 0],
      zoom: 0,
      maxZoom: FleetMap.CLOSEST_ZOOM,
      zoomSnap: 0,
      zoomDelta: 0.7,
      wheelPxPerZoomLevel: 100,
      preferCanvas: !isOnPaper && this.places.length > FleetMap.MOST_SVG_PLACES,
      trackResize: false,
      zoomControl: false,
      attributionControl: false,
    });
    this.tooltip = L.tooltip({ offset: [8, 0] });
    this.fitFrame();
    this.sizeObserver = new ResizeObserver(() => this.fitFrame());
    this.sizeObserver.observe(frame);
    this.#addControls();
    this.#letThePageScroll();
    this.#addDots();
    this.#addDepots();
    this.addStreets(data.streets ?? []);
  }

  get showsAll() {
    return this.leaflet.getZoom() <= this.leaflet.getMinZoom();
  }

  colourOf(vehicle) {
    return this.data.colours[vehicle % this.data.colours.length];
  }

  // Along the streets, where these are known.
  courseOf(trip) {
    const calls = [trip.depot, ...trip.stops, trip.depot];
    return calls.slice(1).flatMap((to, n) => this.legs.get(`${calls[n]} ${to}`) ?? [this.places[calls[n]], this.places[to]]);
  }

  // Leaflet's `bindTooltip` would make each dot a stop for the Tab key.
  label(layer, wordsOf) {
    layer.on("mouseover mousemove click", (event) => {
      this.tooltip.setContent(FleetMap.text(wordsOf(event))).setLatLng(event.latlng).openOn(this.leaflet);
    });
    layer.on("mouseout remove", () => this.tooltip.close());
  }

  show(points) {
    this.leaflet.fitBounds(points, { padding: [FleetMap.MARGIN, FleetMap.MARGIN], animate: false });
  }

  showAll() {
    this.leaflet.setView(this.extent.getCenter(), this.leaflet.getMinZoom(), { animate: false });
  }

  // Nobody can zoom out beyond the whole plan, or pan far from it. Both depend on the frame's size.
  fitFrame() {
    const map = this.leaflet;
    const frame = map.getContainer();
    const margins = 2 * FleetMap.MARGIN;
    const size = L.point(frame.clientWidth, frame.clientHeight);
    const isHidden = Math.min(size.x, size.y) <= margins;
    if (isHidden || this.size?.equals(size)) return;
    const showedAll = this.showsAll;
    this.size = size;
    map.setMaxBounds(null).invalidateSize();
    // `getBoundsZoom` keeps to the old limit, and `setMinZoom` would start to move the map.
    L.setOptions(map, { minZoom: -Infinity });
    const minZoom = map.getBoundsZoom(this.extent, false, [margins, margins]);
    L.setOptions(map, { minZoom });
    if (showedAll || this.showsAll) this.showAll();
    const middle = map.project(this.extent.getCenter(), minZoom);
    map.setMaxBounds([middle.subtract(size), middle.add(size)].map((corner) => map.unproject(corner, minZoom)));
  }

  addStreets(ranks) {
    if (!ranks.length) return;
    const map = this.leaflet;
    map.createPane("streets");
    const renderer = this.isOnPaper ? L.svg({ pane: "streets" }) : L.canvas({ pane: "streets" });
    // The main roads come last, and so lie on top.
    for (let rank = ranks.length - 1; rank >= 0; rank--) {
      const { color, pixels, metres } = FleetMap.STREETS[rank];
      const lines = ranks[rank].map(FleetMap.unfolded);
      const width = () => Math.max(pixels, metres * 2 ** map.getZoom());
      const paths = L.featureGroup().addTo(map);
      for (let first = 0; first < lines.length; first += FleetMap.STREETS_TO_A_PATH) {
        const some = lines.slice(first, first + FleetMap.STREETS_TO_A_PATH);
        L.polyline(some, { renderer, color, weight: width(), interactive: false }).addTo(paths);
      }
      map.on("zoomend", () => paths.setStyle({ weight: width() }));
    }
  }

  remove() {
    this.sizeObserver.disconnect();
    this.leaflet.remove();
  }

  #addControls() {
    const map = this.leaflet;
    const zoom = L.control.zoom({ position: "topright" }).addTo(map);
    const all = L.DomUtil.create("a", "", zoom.getContainer());
    Object.assign(all, { href: "#", role: "button", textContent: "All", title: "Show all", ariaLabel: "Show all" });
    L.DomEvent.disableClickPropagation(all);
    L.DomEvent.on(all, "click", L.DomEvent.stop).on(all, "click", () => this.showAll());
    map.on("keypress", (event) => {
      if (event.originalEvent.key === "0") this.showAll();
    });
    L.control.scale({ imperial: false, maxWidth: 140 }).addTo(map);
    if (this.data.credit) L.control.attribution({ prefix: false }).addAttribution(this.data.credit).addTo(map);
  }

  // While all is in view, the wheel and a finger scroll the page past the map.
  #letThePageScroll() {
    const map = this.leaflet;
    const passWheel = (event) => {
      if (this.showsAll && event.deltaY >= 0) event.stopImmediatePropagation();
    };
    map.getContainer().addEventListener("wheel", passWheel, { capture: true });
    if (!matchMedia("(pointer: coarse)").matches) return;
    const passFinger = () => (this.showsAll ? map.dragging.disable() : map.dragging.enable());
    map.on("zoomend", passFinger);
    passFinger();
  }

  // `dots` holds them by place, and `customers` is their layer, which hears their events.
  #addDots() {
    this.dots = new Map();
    const style = { radius: 3, fillColor: FleetMap.UNSERVED, fillOpacity: 1, weight: 0, className: "customer" };
    this.places.forEach((point, place) => {
      if (!this.data.depots.includes(place)) this.dots.set(place, L.circleMarker(point, { ...style, place }));
    });
    this.customers = L.featureGroup([...this.dots.values()]).addTo(this.leaflet);
    this.label(this.customers, (event) => this.data.names[event.propagatedFrom.options.place]);
  }

  #addDepots() {
    const { depots, names } = this.data;
    for (const place of depots) {
      const html = FleetMap.text(depots.length > 1 ? names[place] : "");
      const icon = L.divIcon({ className: "depot", iconSize: [14, 14], html });
      const marker = L.marker(this.places[place], { icon, keyboard: false }).addTo(this.leaflet);
      this.label(marker, () => names[place]);
    }
  }
}
