// Plays the iterations of two fits. The server hears only where the film comes to rest.

const FRAME_MILLISECONDS = 350;
const DOT_RADIUS = 0.1;
// The chart of the climb, in units of its own.
const CLIMB = { width: 1000, height: 100 };

class Player {
  iteration = 0;
  // Places that were reported. When the server repeats one, the film may have moved on.
  echoes = [];

  constructor(root, data) {
    this.root = root;
    const bar = addHtml(root, "div", { class: "bar" });
    this.button = addHtml(bar, "button", { class: "play" }, "Play");
    this.button.onclick = () => (this.timer ? this.rest() : this.play());
    this.scrubber = addHtml(bar, "input", { type: "range", min: 0, "aria-label": "Iteration" });
    this.scrubber.oninput = () => {
      this.stop();
      this.show(this.scrubber.valueAsNumber);
    };
    this.scrubber.onchange = () => this.rest();
    this.count = addHtml(bar, "span", { class: "count" });
    this.planes = addPlanes(root, data, DOT_RADIUS);
    const reach = (axis) => Math.max(...data.points.map((point) => Math.abs(point[axis]))) + 0.3;
    for (const plane of this.planes) plane.setReach(reach(0), reach(1));

    const card = addHtml(root, "section", { class: "card" });
    const head = addHtml(card, "header");
    addHtml(head, "strong", {}, "Log-likelihood");
    const viewBox = `0 0 ${CLIMB.width} ${CLIMB.height}`;
    const look = { class: "climb", viewBox, preserveAspectRatio: "none", "aria-hidden": true };
    const chart = addSvg(card, "svg", look);
    this.climbs = ["gaussian", "robust"].map((name) => ({
      figure: addHtml(head, "span", { class: `key ${name}` }),
      line: addSvg(chart, "polyline", { class: name }),
    }));
  }

  hear(data) {
    const { start, iteration } = this.data ?? {};
    this.data = data;
    this.last = this.scrubber.max = data.frames[0].length - 1;
    const echo = data.start === start ? this.echoes.indexOf(data.iteration) : -1;
    if (echo >= 0) {
      this.echoes.splice(0, echo + 1);
    } else if (data.start !== start || data.iteration !== iteration) {
      this.stop();
      this.echoes = [];
      this.show(data.iteration);
    }
  }

  play() {
    if (this.iteration === this.last) this.show(0);
    this.button.textContent = "Pause";
    this.timer = setInterval(() => {
      this.show(this.iteration + 1);
      if (this.iteration === this.last) this.rest();
    }, FRAME_MILLISECONDS);
  }

  rest() {
    this.stop();
    this.echoes.push(this.iteration);
    this.report({ start: this.data.start, iteration: this.iteration });
  }

  stop() {
    clearInterval(this.timer);
    this.timer = null;
    this.button.textContent = "Play";
  }

  show(iteration) {
    const { frames, points, titles } = this.data;
    this.iteration = this.scrubber.value = iteration;
    this.count.textContent = iteration ? `Iteration ${iteration} of ${this.last}` : "The start";
    // A start lies so far below the rest that it would flatten them, so it is off the chart.
    const heights = frames.flatMap((film) => film.slice(1).map(({ height }) => height));
    const [low, high] = [Math.min(...heights), Math.max(...heights)];
    const place = ({ height }, i) => [
      (CLIMB.width * i) / this.last,
      CLIMB.height * (0.05 + (0.9 * (high - height)) / (high - low)),
    ];
    frames.forEach((film, side) => {
      const { clusters, weights, height } = film[iteration];
      const dots = points.map(([x, y], i) => ({ x, y, cluster: clusters[i], weight: weights[i] }));
      this.planes[side].drawDots(dots);
      this.planes[side].drawFit(film[iteration], film[iteration - 1]);
      const { figure, line } = this.climbs[side];
      figure.textContent = `${titles[side]}: ${Math.round(height).toLocaleString("en")}`;
      line.setAttribute("points", film.slice(0, iteration + 1).map(place).join(" "));
    });
  }
}

export default (component) => keepView(Player, component);
