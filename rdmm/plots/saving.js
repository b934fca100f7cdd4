// Gives every chart's toolbar the buttons SVG and PNG, in the dashboard and in the report.

const PICTURE_SCALES = { svg: 1, png: 3 };
const LEAST_PICTURE_WIDTH = 760;
const PAPER_AXIS = { gridcolor: "#e2e4ea", zerolinecolor: "#b9bdc9", automargin: true };

// Dark on white whatever the page's theme, and with dots as shapes instead of WebGL's pixels.
function forPaper(chart) {
  const font = { color: "#1b2033", family: "Arial, Helvetica, sans-serif", size: 13 };
  const { colorway } = chart._fullLayout;
  const template = { layout: { colorway, xaxis: PAPER_AXIS, yaxis: PAPER_AXIS } };
  return {
    data: chart.data.map((one) => (one.type === "scattergl" ? { ...one, type: "scatter" } : one)),
    layout: { ...chart.layout, font, template, paper_bgcolor: "white", plot_bgcolor: "white" },
  };
}

// Streamlit keeps Plotly to itself, so the saving is asked of Plotly's own button.
function savePicture(chart, format) {
  const { width, height, _modeBar } = chart._fullLayout;
  const toImageButtonOptions = {
    filename: chart._context.toImageButtonOptions.filename,
    format,
    scale: PICTURE_SCALES[format],
    width: Math.max(width, LEAST_PICTURE_WIDTH),
    height,
  };
  const camera = _modeBar.buttons.flat().find(({ name }) => name === "toImage");
  const _context = { ...chart._context, toImageButtonOptions, displayNotifier: false };
  camera.click({ ...forPaper(chart), _context });
}

function offerPictures() {
  for (const camera of document.querySelectorAll('.modebar-btn[data-title^="Download plot"]')) {
    const chart = camera.closest(".js-plotly-plot");
    const buttons = Object.keys(PICTURE_SCALES).map((format) => {
      const button = camera.cloneNode();
      const title = `Save as ${format.toUpperCase()}`;
      button.textContent = format.toUpperCase();
      button.dataset.title = button.ariaLabel = title;
      button.style.cssText = "font: 600 11px/1 sans-serif; width: auto; padding-inline: 5px";
      button.onclick = () => savePicture(chart, format);
      return button;
    });
    camera.replaceWith(...buttons);
  }
}
