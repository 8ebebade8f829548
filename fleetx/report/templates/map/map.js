// The part of the map that is in sight: panning, zooming, the scale bar and the streets beneath.
// A point is kilometres east and north. `onChange` hears the function that gives its pixels.
function mapView(frame, extent, streets, onChange) {
  const MARGIN = 30, MOST_PIXELS_PER_KM = 5000, STEP = 1.6;
  // By rank: the colour, the width in pixels, and the true width in metres for a close look.
  const STYLES = [["#e3c391", 2.2, 12], ["#c4cbd2", 1.5, 9], ["#d5dbe0", 0.9, 6], ["#e0e4e8", 0.6, 3.5]];
  const map = frame.querySelector("svg"), canvas = frame.querySelector("canvas"), bar = frame.querySelector(".scale");
  const boxOf = (points) => points.reduce(([left, bottom, right, top], [x, y]) =>
    [Math.min(left, x), Math.min(bottom, y), Math.max(right, x), Math.max(top, y)], [Infinity, Infinity, -Infinity, -Infinity]);
  const whole = boxOf(extent), boxes = streets.map((lines) => lines.map(boxOf));
  let view, painted, timer, width, height, isFitted = true;

  function fitting([left, bottom, right, top]) {
    const scale = Math.min((width - 2 * MARGIN) / (right - left), (height - 2 * MARGIN) / (top - bottom));
    return { x: (left + right) / 2, y: (bottom + top) / 2, scale: Number.isFinite(scale) ? scale : width };
  }

  const pixels = ([x, y]) => [width / 2 + (x - view.x) * view.scale, height / 2 - (y - view.y) * view.scale];

  function paint() {
    const pen = canvas.getContext("2d"), density = window.devicePixelRatio;
    const [across, up] = [width, height].map((side) => side / 2 / view.scale);
    Object.assign(canvas, { width: width * density, height: height * density }).style.transform = "";
    pen.scale(density, density);
    pen.lineCap = pen.lineJoin = "round";
    for (let rank = streets.length - 1; rank >= 0; rank--) {
      const [colour, least, metres] = STYLES[rank];
      Object.assign(pen, { strokeStyle: colour, lineWidth: Math.max(least, metres * view.scale / 1000) });
      streets[rank].forEach((line, number) => {
        const [left, bottom, right, top] = boxes[rank][number];
        if (right < view.x - across || left > view.x + across || top < view.y - up || bottom > view.y + up) return;
        pen.beginPath();
        for (const point of line) pen.lineTo(...pixels(point));
        pen.stroke();
      });
    }
    painted = view;
  }

  function show({ x, y, scale }) {
    const within = (value, low, high) => Math.min(Math.max(value, low), high), home = fitting(whole);
    isFitted = scale <= home.scale;
    scale = within(scale, home.scale, Math.max(MOST_PIXELS_PER_KM, 50 * home.scale));
    view = { x: within(x, whole[0], whole[2]), y: within(y, whole[1], whole[3]), scale };
    // Until it is zoomed in, a finger on the map scrolls the page.
    map.style.touchAction = isFitted ? "pan-y" : "none";
    const roughly = Math.min(width / 4, 160) / scale, power = 10 ** Math.floor(Math.log10(roughly));
    const km = Number((power * [5, 2, 1].find((step) => step * power <= roughly)).toPrecision(1));
    bar.textContent = km < 1 ? `${Number((1000 * km).toPrecision(1))} m` : `${km} km`;
    bar.style.width = `${km * scale}px`;
    onChange(pixels, scale);
    if (!painted) return paint();
    // Painting takes a moment, so the last picture is moved until the hand rests.
    const [left, top] = pixels([painted.x, painted.y]);
    canvas.style.transform = `translate(${left - width / 2}px, ${top - height / 2}px) scale(${scale / painted.scale})`;
    clearTimeout(timer);
    timer = setTimeout(paint, 60);
  }

  const pan = (right, down) => show({ ...view, x: view.x - right / view.scale, y: view.y + down / view.scale });

  // The point under these pixels stays where it is.
  function zoom(factor, left = width / 2, top = height / 2) {
    const home = fitting(whole), scale = Math.min(view.scale * factor, Math.max(MOST_PIXELS_PER_KM, 50 * home.scale));
    const shrink = 1 / view.scale - 1 / scale;
    show(scale <= home.scale ? home : { x: view.x + (left - width / 2) * shrink, y: view.y - (top - height / 2) * shrink, scale });
  }

  function at(event) {
    const box = map.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  const fingers = new Map();
  map.addEventListener("pointerdown", (event) => {
    map.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, at(event));
  });
  map.addEventListener("pointermove", (event) => {
    const before = fingers.get(event.pointerId), now = at(event);
    if (!before) return;
    const other = [...fingers.values()].find((finger) => finger !== before);
    const apart = ([left, top]) => Math.hypot(left - other[0], top - other[1]) || 1;
    fingers.set(event.pointerId, now);
    if (other) zoom(apart(now) / apart(before), ...other);
    else pan(now[0] - before[0], now[1] - before[1]);
  });
  for (const name of ["pointerup", "pointercancel"]) map.addEventListener(name, (event) => fingers.delete(event.pointerId));
  map.addEventListener("dblclick", (event) => zoom(STEP, ...at(event)));
  map.addEventListener("wheel", (event) => {
    // With nothing left to zoom out of, the page scrolls on.
    if (isFitted && event.deltaY >= 0) return;
    event.preventDefault();
    zoom(STEP ** Math.max(-1, Math.min(1, -event.deltaY / (event.deltaMode ? 3 : 100))), ...at(event));
  }, { passive: false });

  const actions = {
    "+": () => zoom(STEP), "=": () => zoom(STEP), "-": () => zoom(1 / STEP), 0: () => show(fitting(whole)),
    ArrowLeft: () => pan(80, 0), ArrowRight: () => pan(-80, 0), ArrowUp: () => pan(0, 80), ArrowDown: () => pan(0, -80),
  };
  map.addEventListener("keydown", (event) => {
    if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]();
  });
  for (const button of frame.querySelectorAll("button")) button.addEventListener("click", actions[button.value]);

  function resize() {
    [width, height, painted] = [Math.max(frame.clientWidth, 3 * MARGIN), Math.max(frame.clientHeight, 3 * MARGIN), null];
    show(isFitted ? fitting(whole) : view);
  }
  new ResizeObserver(resize).observe(frame);
  window.addEventListener("beforeprint", resize);
  resize();
  return { refresh: () => show(view), fit: (points) => show(fitting(points.length ? boxOf(points) : whole)) };
}
