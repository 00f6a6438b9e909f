// The diagrams, each with a cursor that follows the slider.

const MARGIN = { l: 64, r: 12, t: 30, b: 44 }, CHART_HEIGHT = 300;

function chartTrace({ label, x, y, colour, dots }) {
  const style = dots
    ? { mode: "markers", marker: { size: 6, color: "white", line: { color: colour, width: 1.5 } } }
    : { mode: "lines", line: { color: colour, width: 2 } };
  return { x: unpack(x), y: unpack(y), name: plain(label), showlegend: label !== "", hovertemplate: "%{x:.6~g}, %{y:.6~g}", ...style };
}

function chartLayout(chart) {
  const axis = (text) => ({ title: { text: plain(text), standoff: 6 }, gridcolor: "#e9edf1", zerolinecolor: "#c9d0d8", exponentformat: "power" });
  const xaxis = axis(chart.x), yaxis = axis(chart.y);
  if (chart.equal) yaxis.scaleanchor = "x";
  if (chart.range) yaxis.range = [...chart.range];
  const along = unpack(chart.series[0]?.x ?? "f").filter(Number.isFinite);
  const span = along.length ? along.at(-1) - along[0] : 0;
  if (chart.x.endsWith("[deg]") && span > 200 && span < 800) xaxis.dtick = span > 400 ? 180 : 90;
  const unchecked = { text: "unchecked", xref: "paper", yref: "paper", x: 1, y: 1, xanchor: "right", yanchor: "top", showarrow: false };
  return {
    annotations: chart.unchecked ? [unchecked] : [],
    xaxis, yaxis, height: CHART_HEIGHT, margin: { ...MARGIN, autoexpand: false }, font: { ...FONT, size: 11 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" }, showlegend: chart.series.filter((each) => each.label).length < 9,
  };
}

const diagrams = {
  plots: [],
  x: null,

  show(charts, seek) {
    this.plots.forEach(({ plot }) => Plotly.purge(plot));
    const boxes = charts.map(() => Object.assign(document.createElement("div"), { className: "chart" }));
    byId("charts").replaceChildren(...boxes);
    this.plots = charts.map((chart, index) => {
      const plot = document.createElement("div"), cursor = Object.assign(document.createElement("div"), { className: "cursor" });
      boxes[index].append(plot, cursor);
      const config = { displaylogo: false, responsive: true, modeBarButtons: [["resetScale2d", "toImage"]] };
      Plotly.newPlot(plot, chart.series.map(chartTrace), chartLayout(chart), config);
      plot.on("plotly_afterplot", () => this.mark(this.x));
      if (!chart.equal) plot.on("plotly_click", (event) => seek(event.points[0].x));
      return { plot, cursor, chart };
    });
    this.mark(this.x);
  },

  mark(x) {
    this.x = x;
    for (const { plot, cursor, chart } of this.plots) {
      const [low, high] = plot.layout.xaxis.range, part = (x - low) / (high - low);
      cursor.hidden = x === null || chart.equal || !(part >= 0 && part <= 1);
      const left = MARGIN.l + part * (plot.clientWidth - MARGIN.l - MARGIN.r);
      Object.assign(cursor.style, { left: `${left}px`, top: `${MARGIN.t}px`, bottom: `${MARGIN.b}px` });
    }
  },
};
