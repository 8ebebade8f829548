// Draws a day's trips and the vehicles' territories on a `FleetMap`.
class DayLayer {
  // The convex hull, by Andrew's monotone chain.
  static outline(points) {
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

  constructor(map) {
    this.map = map;
    this.drawn = L.layerGroup().addTo(map.leaflet);
    this.numbers = new StopNumbers(map);
  }

  // `territories` has each vehicle's places, and `numbered` those of the stops that get a number.
  draw(trips, territories, numbered) {
    this.drawn.clearLayers();
    for (const trip of trips) this.#drawTrip(trip);
    for (const [vehicle, places] of territories) this.#drawTerritory(vehicle, places);
    this.#colourDots(trips, territories, numbered);
    this.numbers.show(numbered);
  }

  #drawTrip(trip) {
    const style = { color: this.map.colourOf(trip.vehicle), weight: 2.2, interactive: false, className: "trip" };
    L.polyline(this.map.courseOf(trip), style).addTo(this.drawn).bringToBack();
  }

  #drawTerritory(vehicle, places) {
    const { map } = this;
    const corners = DayLayer.outline([...places].map((place) => map.places[place]));
    const style = { color: map.colourOf(vehicle), weight: 1, opacity: 0.35, fillOpacity: 0.09, className: "territory" };
    const area = L.polygon(corners, style).addTo(this.drawn).bringToBack();
    map.label(area, () => `${map.data.vehicles[vehicle]}: ${places.size} customers`);
  }

  #colourDots(trips, territories, numbered) {
    const { map } = this;
    const isCrowded = map.places.length > 400;
    const smallRadius = isCrowded ? 2 : 3;
    const stopRadius = isCrowded && !numbered.length ? 3 : 5;
    map.customers.setStyle({ radius: smallRadius, fillColor: FleetMap.UNSERVED, fillOpacity: 1 });
    for (const [vehicle, places] of territories) {
      for (const place of places) map.dots.get(place).setStyle({ fillColor: map.colourOf(vehicle), fillOpacity: 0.6 });
    }
    for (const trip of trips) {
      const style = { radius: stopRadius, fillColor: map.colourOf(trip.vehicle), fillOpacity: 1 };
      for (const place of trip.stops) map.dots.get(place).setStyle(style).bringToFront();
    }
  }
}
