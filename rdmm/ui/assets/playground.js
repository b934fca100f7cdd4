// Drag, spray and erase points. They move at once, and the fits follow as fast as the server can.

const TOOLS = {
  Drag: "Drag a point, or press an empty place to add one.",
  Spray: "Hold and move to spray points.",
  Erase: "Rub points out.",
};
const HALF_HEIGHT = 7;
const DOT_RADIUS = 0.15;
const BRUSH_RADIUS = 1.1;
const GRAB_PIXELS = { mouse: 14, other: 28 };
const SPRAY_MILLISECONDS = 45;
// A report that has had no answer by now was lost, as in a change of page or a cut connection.
const REPEAT_MILLISECONDS = 3000;

const newId = () => Math.random().toString(36).slice(2);
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const within = (value, reach) => Math.round(100 * Math.max(-reach, Math.min(reach, value))) / 100;

class Playground {
  points = [];
  fits = [];
  before = [];
  // The stroke under way, the report that awaits its answer, and the point whose weight is shown.
  stroke = null;
  sent = null;
  chosen = null;
  hasNews = false;

  constructor(root, data) {
    this.root = root;
    const bar = addHtml(root, "div", { class: "bar" });
    const tools = addHtml(bar, "div", { class: "tools", role: "group", "aria-label": "Tool" });
    this.buttons = Object.keys(TOOLS).map((name) => {
      const button = addHtml(tools, "button", {}, name);
      button.onclick = () => this.takeTool(name);
      return button;
    });
    this.hint = addHtml(bar, "span", { class: "hint" });
    this.count = addHtml(bar, "span", { class: "count" });
    this.planes = addPlanes(root, data, DOT_RADIUS);
    for (const plane of this.planes) this.equip(plane);
  }

  equip(plane) {
    plane.tether = addSvg(plane.space, "line", { class: "tether" });
    plane.ring = addSvg(plane.space, "circle", { class: "ring", r: 2.2 * DOT_RADIUS });
    plane.brush = addSvg(plane.space, "circle", { class: "brush", r: BRUSH_RADIUS });
    plane.label = addHtml(plane.frame, "span", { class: "label" });
    plane.notice = addHtml(plane.frame, "span", { class: "notice", role: "status" });
    const { svg } = plane;
    svg.classList.add("editable");
    svg.onpointerdown = (event) => this.begin(plane, event);
    svg.onpointermove = (event) => this.move(plane, event);
    svg.onpointerup = svg.onpointercancel = (event) => this.end(event);
  }

  takeTool(name) {
    this.tool = this.root.dataset.tool = name;
    this.hint.textContent = TOOLS[name];
    for (const button of this.buttons) button.ariaPressed = button.textContent === name;
  }

  hear(data) {
    const answered = this.sent?.id === data.heard ? this.sent : null;
    if (this.sent && !answered) return;
    this.stopWaiting();
    this.data = data;
    this.fits = data.fits;
    const agrees = (points) =>
      points.length === data.points.length &&
      points.every(({ x, y }, i) => x === data.points[i][0] && y === data.points[i][1]);
    if (answered && agrees(answered.places)) this.colour(answered.points);
    else if (agrees(this.points) && this.planes[0].reach) this.colour(this.points);
    else if (!this.stroke) this.adopt(data);
    if (this.hasNews) this.send();
    this.draw();
  }

  // The server has other points than these: a preset, an Undo, a link or another tab's.
  adopt({ points, furthest }) {
    if (!points.length) this.takeTool("Spray");
    else if (!this.points.length) this.takeTool("Drag");
    this.points = points.map(([x, y]) => ({ x, y }));
    this.colour(this.points);
    [this.chosen, this.before, this.hasNews] = [null, [], false];
    const isTall = this.points.some(({ y }) => Math.abs(y) > HALF_HEIGHT);
    for (const plane of this.planes) plane.setReach(furthest, isTall ? furthest : HALF_HEIGHT);
  }

  colour(points) {
    points.forEach((point, i) => {
      point.looks = this.fits.map((fit) => ({ cluster: fit.clusters[i], weight: fit.weights[i] }));
    });
  }

  // One report at a time, so that a slow server is never behind a queue of old ones.
  send() {
    this.stopWaiting();
    const places = this.points.map(({ x, y }) => ({ x, y }));
    this.sent = { id: newId(), points: [...this.points], places };
    this.hasNews = false;
    this.repeat = setTimeout(() => this.send(), REPEAT_MILLISECONDS);
    const points = places.map(({ x, y }) => `${x}_${y}`).join("_");
    this.report({ id: this.sent.id, stroke: this.strokeId, points });
  }

  stopWaiting() {
    clearTimeout(this.repeat);
    this.sent = null;
  }

  changed() {
    this.hasNews = true;
    if (!this.sent) this.send();
  }

  placeOf(plane, { clientX, clientY, pointerType }) {
    const screen = plane.space.getScreenCTM();
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(screen.inverse());
    const grab = (GRAB_PIXELS[pointerType] ?? GRAB_PIXELS.other) / screen.a;
    return { ...this.onPlane(x, y), grab };
  }

  // A dot at the very edge would be cut in half.
  onPlane(x, y) {
    const { reach } = this.planes[0];
    return { x: within(x, reach.x - DOT_RADIUS), y: within(y, reach.y - DOT_RADIUS) };
  }

  nearest(place) {
    const near = this.points.filter((point) => distance(point, place) < place.grab);
    return near.sort((a, b) => distance(a, place) - distance(b, place))[0] ?? null;
  }

  add({ x, y }) {
    if (this.points.length >= this.data.most) return null;
    this.points.push({ x, y });
    this.changed();
    return this.points.at(-1);
  }

  spray() {
    const [angle, radius] = [2 * Math.PI * Math.random(), Math.sqrt(-Math.log(1 - Math.random()))];
    const [{ x, y }, reach] = [this.stroke.place, 0.7 * BRUSH_RADIUS * radius];
    this.add(this.onPlane(x + reach * Math.cos(angle), y + reach * Math.sin(angle)));
    this.draw();
  }

  erase(place) {
    const left = this.points.filter((point) => distance(point, place) > BRUSH_RADIUS);
    if (left.length === this.points.length) return;
    this.points = left;
    this.changed();
  }

  begin(plane, event) {
    if (this.stroke || event.button) return;
    plane.svg.setPointerCapture(event.pointerId);
    const place = this.placeOf(plane, event);
    this.stroke = { pointer: event.pointerId, place };
    [this.strokeId, this.before, this.chosen] = [newId(), this.fits, null];
    if (this.tool === "Drag") this.chosen = this.nearest(place) ?? this.add(place);
    // A finger lands beside its point, which must not jump to it.
    if (this.chosen) this.stroke.grip = { x: this.chosen.x - place.x, y: this.chosen.y - place.y };
    if (this.tool === "Erase") this.erase(place);
    if (this.tool === "Spray") {
      this.spray();
      this.sprayer = setInterval(() => this.spray(), SPRAY_MILLISECONDS);
    }
    this.draw();
  }

  move(plane, event) {
    const place = this.placeOf(plane, event);
    plane.brush.setAttribute("transform", `translate(${place.x} ${place.y})`);
    if (!this.stroke) {
      this.chosen = this.nearest(place);
    } else if (event.pointerId === this.stroke.pointer) {
      const { place: last, grip } = this.stroke;
      this.stroke.place = place;
      if (this.tool === "Erase") this.erase(place);
      if (grip && distance(last, place)) {
        Object.assign(this.chosen, this.onPlane(place.x + grip.x, place.y + grip.y));
        this.changed();
      }
    }
    this.draw();
  }

  end(event) {
    if (event.pointerId !== this.stroke?.pointer) return;
    clearInterval(this.sprayer);
    this.stroke = null;
    // The last word does not wait its turn, since the next press may leave the page.
    if (this.hasNews) this.send();
    this.draw();
  }

  draw() {
    const { most, notice } = this.data;
    const full = this.points.length < most ? "" : "The plane is full. Erase points to add others.";
    this.count.textContent = `${this.points.length} of ${most} points`;
    this.root.ariaBusy = Boolean(this.sent);
    // Until the student points at one, the point that the robust fit trusts least has the label.
    const weightOf = (point) => point.looks?.at(-1)?.weight ?? Infinity;
    const lightest = this.points.reduce((a, b) => (weightOf(b) < weightOf(a) ? b : a), {});
    this.planes.forEach((plane, side) => {
      plane.drawDots(this.points.map(({ x, y, looks }) => ({ x, y, ...looks?.[side] })));
      plane.drawFit(this.fits[side], this.before[side]);
      plane.notice.textContent = notice || full;
      this.drawWeight(plane, this.chosen ?? lightest, side);
    });
  }

  // A line ties the point to its centre, as thick as its pull is strong.
  drawWeight(plane, { x, y, looks }, side) {
    const { cluster, weight } = looks?.[side] ?? {};
    const centre = this.fits[side]?.contours[cluster]?.slice(4);
    plane.frame.classList.toggle("weighed", Boolean(centre));
    if (!centre) return;
    const ends = { x1: x, y1: y, x2: centre[0], y2: centre[1] };
    for (const [name, value] of Object.entries(ends)) plane.tether.setAttribute(name, value);
    plane.tether.style.strokeWidth = `${0.3 + 4 * weight}px`;
    plane.tether.style.color = plane.colours[cluster];
    plane.ring.setAttribute("transform", `translate(${x} ${y})`);
    plane.label.textContent = weight ? `weight ${weight.toFixed(2)}` : "weight under 0.01";
    // It slides along itself as the point nears a side, and goes below one that is near the top.
    const [across, down] = [50 + (50 * x) / plane.reach.x, 50 - (50 * y) / plane.reach.y];
    Object.assign(plane.label.style, {
      left: `${across}%`,
      top: `${down}%`,
      transform: `translate(${-across}%, ${down < 18 ? "70%" : "-170%"})`,
    });
  }

  stop() {
    clearInterval(this.sprayer);
    this.stopWaiting();
  }
}

export default (component) => keepView(Playground, component);
