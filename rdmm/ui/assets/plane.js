// A plane with points and a fit's contours. It runs before playground.js or player.js.

const SVG = "http://www.w3.org/2000/svg";

function addTo(parent, element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

function addHtml(parent, tag, attributes = {}, text = "") {
  const element = addTo(parent, document.createElement(tag), attributes);
  element.textContent = text;
  return element;
}

function addSvg(parent, tag, attributes = {}) {
  return addTo(parent, document.createElementNS(SVG, tag), attributes);
}

// Elements are kept from one drawing to the next, so that a contour glides to its new place.
function keepCount(group, count, add) {
  while (group.children.length > count) group.lastChild.remove();
  while (group.children.length < count) add(group);
  return [...group.children];
}

class Plane {
  constructor(parent, title, colours, dotRadius) {
    this.colours = colours;
    this.dotRadius = dotRadius;
    const card = addHtml(parent, "section", { class: "card" });
    const head = addHtml(card, "header");
    addHtml(head, "strong", {}, title);
    this.tails = addHtml(head, "span", { class: "tails" });
    this.frame = addHtml(card, "div", { class: "frame" });
    this.svg = addSvg(this.frame, "svg", { class: "plane", role: "img", "aria-label": title });
    // Within this group the units are the data's, and y points up.
    this.space = addSvg(this.svg, "g", { transform: "scale(1 -1)" });
    for (const name of ["ghosts", "dots", "contours"]) {
      this[name] = addSvg(this.space, "g", { class: name });
    }
  }

  setReach(x, y) {
    this.reach = { x, y };
    this.svg.setAttribute("viewBox", `${-x} ${-y} ${2 * x} ${2 * y}`);
  }

  // Each dot has x and y, and a cluster and a weight once it has been fitted.
  drawDots(dots) {
    const add = (group) => addSvg(group, "circle", { r: this.dotRadius });
    keepCount(this.dots, dots.length, add).forEach((circle, i) => {
      const { x, y, cluster, weight = 0.5 } = dots[i];
      circle.setAttribute("cx", x);
      circle.setAttribute("cy", y);
      circle.setAttribute("fill-opacity", Math.min(weight, 1));
      circle.style.color = this.colours[cluster] ?? "";
    });
  }

  drawFit(fit, before) {
    this.tails.textContent = fit?.tails ?? "";
    this.drawContours(this.contours, fit, [1, 2]);
    this.drawContours(this.ghosts, fit && before, [2]);
  }

  drawContours(layer, fit, distances) {
    const contours = fit?.contours ?? [];
    const add = (parent) => {
      const group = addSvg(parent, "g");
      for (const r of distances) addSvg(group, "circle", { r });
    };
    keepCount(layer, contours.length, add).forEach((group, k) => {
      group.style.color = this.colours[k];
      group.style.transform = `matrix(${contours[k]})`;
    });
  }
}

function addPlanes(parent, { titles, colours }, dotRadius) {
  const pair = addHtml(parent, "div", { class: "pair" });
  return titles.map((title) => new Plane(pair, title, colours, dotRadius));
}

// Streamlit calls a script again with each new `data`. The view is made once, and hears the rest.
function keepView(View, { parentElement, data, setTriggerValue }) {
  if (!parentElement.view?.root.isConnected) {
    parentElement.view?.stop();
    parentElement.view = new View(addHtml(parentElement, "div", { class: "view" }), data);
  }
  const { view } = parentElement;
  view.report = (value) => setTriggerValue("report", value);
  view.hear(data);
  return () => view.stop();
}
