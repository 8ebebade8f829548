// Numbers a vehicle's stops on a `FleetMap`, so that no number covers another, or a stop.
// Lengths are pixels.
class StopNumbers {
  static FONT = "bold 12px/14px sans-serif";
  static HEIGHT = 14;
  // Stops that lie closer than this look like one, and share a label.
  static SAME_SPOT = 7;
  // Half the side of the square that is kept clear round a stop or a depot.
  static CLEARANCE = 6;
  // At the map's foot, which the scale and the credit take.
  static FOOT = 26;
  // How far from its stop a label may stand. Beyond the first, a line leads to it.
  static REACHES = [7, 16, 28, 42, 58, 76, 96, 120];
  // East and south, the best first.
  static DIRECTIONS = [[1, -1], [-1, -1], [1, 1], [-1, 1], [1, 0], [-1, 0], [0, -1], [0, 1]];

  // As in `2–4, 9`.
  static words(numbers) {
    const runs = [];
    for (const number of numbers) {
      if (runs.at(-1)?.last === number - 1) runs.at(-1).last = number;
      else runs.push({ first: number, last: number });
    }
    return runs.map(({ first, last }) => (first === last ? `${first}` : `${first}–${last}`)).join(", ");
  }

  constructor(map) {
    this.map = map;
    this.places = [];
    this.layer = L.layerGroup().addTo(map.leaflet);
    this.ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: StopNumbers.FONT });
    map.leaflet.on("moveend", () => this.#draw());
  }

  // The places of the stops, in order.
  show(places) {
    this.places = places;
    this.#draw();
  }

  #draw() {
    this.layer.clearLayers();
    const frame = L.bounds([0, 0], this.map.leaflet.getSize());
    const spots = this.#spots().filter((spot) => frame.contains(spot.point));
    const marks = [...spots.map((spot) => spot.point), ...this.map.data.depots.map((place) => this.#pointOf(place))];
    const clearance = [StopNumbers.CLEARANCE, StopNumbers.CLEARANCE];
    const taken = marks.map((point) => L.bounds(point.subtract(clearance), point.add(clearance)));
    taken.push(L.bounds([0, frame.max.y - StopNumbers.FOOT], frame.max));
    const isFree = ({ box }) => frame.contains(box) && !taken.some((other) => other.overlaps(box));
    for (const { point, numbers } of spots) {
      const words = StopNumbers.words(numbers);
      const room = this.#roomsRound(point, words).find(isFree);
      // In such a crowd the label waits for a closer look.
      if (!room) continue;
      taken.push(room.box);
      this.#addLabel(words, point, room);
    }
  }

  #pointOf(place) {
    return this.map.leaflet.latLngToContainerPoint(this.map.places[place]);
  }

  #spots() {
    const spots = [];
    this.places.forEach((place, index) => {
      const point = this.#pointOf(place);
      const shared = spots.find((spot) => spot.point.distanceTo(point) < StopNumbers.SAME_SPOT);
      if (shared) shared.numbers.push(index + 1);
      else spots.push({ point, numbers: [index + 1] });
    });
    return spots;
  }

  // The nearest first. `corner` is where the label comes closest to the point.
  #roomsRound(point, words) {
    const half = L.point(Math.ceil(this.ruler.measureText(words).width / 2) + 2, StopNumbers.HEIGHT / 2);
    return StopNumbers.REACHES.flatMap((reach, ring) =>
      StopNumbers.DIRECTIONS.map(([east, south]) => {
        const corner = point.add([east * reach, south * reach]);
        const middle = corner.add([east * half.x, south * half.y]);
        return { box: L.bounds(middle.subtract(half), middle.add(half)), corner, needsLine: ring > 0 };
      }),
    );
  }

  #addLabel(words, point, { box, corner, needsLine }) {
    const onMap = (pixel) => this.map.leaflet.containerPointToLatLng(pixel);
    if (needsLine) {
      L.polyline([onMap(point), onMap(corner)], { color: "#1c2733", weight: 0.8, interactive: false }).addTo(this.layer);
    }
    const html = Object.assign(document.createElement("div"), { textContent: words });
    html.style.font = StopNumbers.FONT;
    const icon = L.divIcon({ className: "stop-number", iconSize: box.getSize(), html });
    L.marker(onMap(box.getCenter()), { icon, interactive: false, keyboard: false }).addTo(this.layer);
  }
}
