// What the server cannot see for itself: the cookie, the screen's width, a click on a dot, and that
// a tab has lost its connection.
// It runs after plots/saving.js, which gives it offerPictures.

const NARROW = "(max-width: 640px)";
const POLL_MILLISECONDS = 500;
const PRESS_MILLISECONDS = 300;
const MENU_LINK = "[data-testid=stSidebarNavLink]";
const LINKS = `${MENU_LINK}, [data-testid=stPageLink] a`;

let pressedAt = 0;
let wasCutOff = false;

function readCookie(name) {
  try {
    const entry = document.cookie.split("; ").find((one) => one.startsWith(`${name}=`));
    return entry ? entry.slice(name.length + 1) : "";
  } catch {
    return ""; // A sandboxed frame has no cookies to read.
  }
}

// Tabs share the cookie, so one never overwrites a key that the server has not found dead.
// It writes its own key again when `renew` is set, which starts the cookie's age anew.
function settleCookie({ name, key, dead, attributes }, renew) {
  if (["", dead, ...(renew ? [key] : [])].includes(readCookie(name))) {
    const secure = location.protocol === "https:" ? "; Secure" : "";
    try {
      document.cookie = `${name}=${key}; ${attributes}${secure}`;
    } catch {
      // It stays empty, which is reported.
    }
  }
  return readCookie(name);
}

// The server adds a thinned chart's undrawn rows to a selection, so it must know which traces the
// legend has hidden. Streamlit sends on only the points and the outline: this goes as a point.
function addHidden(chart, selection) {
  const hidden = chart.data.flatMap(({ visible }, i) => (visible === "legendonly" ? [i] : []));
  if (selection?.selections?.length) selection.points = [...selection.points, { hidden }];
}

// After a choice, Streamlit closes a menu that covers the page only if the browser calls itself a
// phone's. A press outside the menu closes it whenever it covers the page, and only then.
function closeMenu(event) {
  if (!event.target.closest?.(MENU_LINK)) return;
  const press = new MouseEvent("mousedown", { bubbles: true });
  setTimeout(() => document.querySelector("[data-testid=stMain]")?.dispatchEvent(press));
}

export default function ({ data, parentElement, setTriggerValue }) {
  parentElement.stopWatching?.();
  // A phone's page is drawn wide first. This tells a driven browser which drawing it has.
  document.documentElement.dataset.drawnFor = data.setting;
  const said = {};
  const say = (topic, value) => {
    // A report is repeated after a while, since a change of page can swallow one.
    if (said[topic]?.value === value && Date.now() - said[topic].at < 3000) return;
    said[topic] = { value, at: Date.now() };
    setTriggerValue(topic, value);
  };

  const look = (isNewRun = false) => {
    offerPictures();
    // Streamlit does not draw an idle tab again, which would go on showing a dead server's work.
    const { testConnectionState } = document.querySelector("[data-testid=stApp]")?.dataset ?? {};
    if (testConnectionState === "CONNECTED" && wasCutOff) setTriggerValue("reconnected", true);
    wasCutOff = testConnectionState !== "CONNECTED";
    const cookie = settleCookie(data.cookie, isNewRun);
    const refused = cookie ? "" : window.self === window.top ? "blocked" : "framed";
    const setting = `${matchMedia(NARROW).matches ? "narrow" : "wide"} ${refused}`.trim();
    if (cookie && ![data.cookie.key, data.cookie.known].includes(cookie)) say("cookie", cookie);
    else if (setting !== data.setting) say("setting", setting);
  };

  // Streamlit passes no click on while a drag would draw a lasso, and none at all in 3D.
  const listen = (event) => {
    const chart = event.target.closest?.(".js-plotly-plot");
    if (!chart?.on || chart.layout?.meta !== "rows") return;
    chart._fullLayout.clickmode = "event"; // Streamlit turns clicks off along with the lasso.
    if (chart.reportDot) chart.removeListener("plotly_click", chart.reportDot);
    chart.reportDot = ({ points }) => {
      const row = points.find((point) => Number.isInteger(point.customdata))?.customdata;
      if (row !== undefined) setTriggerValue("dot", row);
    };
    chart.on("plotly_click", chart.reportDot);
    chart.addHidden ??= (selection) => addHidden(chart, selection);
    chart.removeListener("plotly_selected", chart.addHidden);
    chart._ev.prependListener("plotly_selected", chart.addHidden);
  };

  // Streamlit loses a button's press if the page changes before that press has been sent.
  const keepOrder = (event) => {
    const link = event.target.closest?.(LINKS);
    const wait = pressedAt + PRESS_MILLISECONDS - Date.now();
    if (link && wait > 0) {
      event.preventDefault();
      event.stopPropagation();
      setTimeout(() => link.click(), wait + 1);
    } else if (event.target.closest?.("[data-testid=stButton]")) {
      pressedAt = Date.now();
    }
  };

  look(true);
  const timer = setInterval(look, POLL_MILLISECONDS);
  document.addEventListener("pointerdown", listen, true);
  document.addEventListener("click", keepOrder, true);
  document.addEventListener("click", closeMenu, true);
  parentElement.stopWatching = () => {
    clearInterval(timer);
    document.removeEventListener("pointerdown", listen, true);
    document.removeEventListener("click", keepOrder, true);
    document.removeEventListener("click", closeMenu, true);
  };
  return parentElement.stopWatching;
}
