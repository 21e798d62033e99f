// The view of yields: the charts and the tables of whatever has been computed so far.

import { drawChart, swatch } from "./chart.js";
import { caveatNotices, fill, find, html, part, typeset } from "./dom.js";

/** @import { Chart, Series } from "./chart.js" */
/** @import { Caveat, Count, State } from "./types.js" */
/** @import { Row, Task } from "./work.js" */

const leastOnLogScale = 1e-4;

/**
 * @param {State} state
 * @param {Row[]} rows
 * @param {URLSearchParams} view
 */
export function showYields(state, rows, view) {
  const log = view.has("log");
  const size = `${view.get("trials") ?? ""} × ${view.get("pairs")?.replace("**", "^") ?? ""} pairs`;
  const pure = rows.map((row) => seriesOf(row, "yield"));
  const noisy = rows.map((row) => seriesOf(row, "fidelity"));
  const rates = rows.map((row) => seriesOf(row, "rate"));
  const common = { cursor: state.here.fidelity, log: false, shaded: false };
  // An empty chart of yields stands in while nothing is known.
  part("yield-figure").hidden = !pure.some(hasData) && noisy.some(hasData);
  part("fidelity-figure").hidden = !noisy.some(hasData);
  showFigure("yield", rows, `Lines are the formulas, for n\u00a0→\u00a0∞. Points are counted, in ${size}, with one standard error. ${state.family}`, {
    ...common, log, shaded: true, title: "Yield per input pair", range: [log ? leastOnLogScale : 0, 1], series: pure,
    guide: state.axis.map((place) => ({ x: place.fidelity, y: place.bound })), guideName: state.boundName,
  });
  showFigure("fidelity", rows, `These protocols deliver pairs that are still noisy, so their yield is no yield of ebits. Lines are the formulas. Points are counted, in ${size}, with their 95% intervals. ${state.family}`, {
    ...common, title: "Fidelity of the output", range: [0.5, 1], series: noisy,
    guide: state.axis.map((place) => ({ x: place.fidelity, y: place.fidelity })), guideName: "Dashed: no change",
  });
  part("rate-figure").hidden = !rates.some(hasData);
  showFigure("rate", rows, `Outputs in a second, net of borrowed ebits: read their fidelity beside this. Lines are the exact rates of noisy outputs. Points are counted, in ${size}, with one standard error.`, {
    ...common, title: "Outputs in a second", range: [0, roundAbove(rates)], series: rates, guide: [], guideName: "",
  });
  fill(part("here-title"), `At your state, F = ${Number(state.here.fidelity.toPrecision(state.here.fidelity > 0.9999 ? 15 : 6))}`);
  showHere(state, rows, size);
  if (find("all", HTMLDetailsElement).open) {
    showAll(rows);
  }
}

/** @param {Series} series */
function hasData(series) {
  return series.points.length > 0 || series.curve.some((vertex) => vertex.y !== null);
}

/**
 * Returns the least of 1, 2 and 5 times a power of ten that no value passes.
 * @param {Series[]} all
 */
function roundAbove(all) {
  const most = Math.max(1e-9, ...all.flatMap((series) => [...series.points.map((point) => point.value), ...series.curve.map((vertex) => vertex.y ?? 0)]));
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([1, 2, 5].find((digit) => digit * power >= most) ?? 10);
}

/**
 * Returns the yields of a row where it ends in pure pairs, its fidelities where it does not, or its rates.
 * @param {Row} row
 * @param {"yield" | "fidelity" | "rate"} quantity
 * @returns {Series}
 */
function seriesOf(row, quantity) {
  const unlike = { yield: false, fidelity: true, rate: null }[quantity];
  const limits = row.limits.filter(({ outcome }) => outcome.answer || outcome.error).sort((a, b) => a.place.fidelity - b.place.fidelity);
  // The bound is steepest at F = 1, so that a long chord to there would cross it.
  if (limits.at(-1)?.place.fidelity === 1 && (limits.findLast((t) => t.place.fidelity < 1)?.place.fidelity ?? 0) < 0.995) {
    limits.splice(limits.findIndex((t) => t.place.fidelity === 1));
  }
  return {
    index: row.index,
    noiseless: limits.some((t) => t.outcome.answer?.noiseless),
    curve: limits.map(({ place, outcome: { answer } }) => ({ x: place.fidelity, y: answer?.pure === unlike ? null : answer?.[quantity] ?? null })),
    points: row.counts.flatMap(({ place, outcome: { answer } }, i) => {
      const span = answer?.pure !== unlike && answer?.[quantity];
      return !answer || !span ? [] : {
        ...span, x: place.fidelity, yours: i === 0, flagged: (answer.caveats ?? []).some((caveat) => caveat.grave),
        tip: [answer.chosen, `F = ${place.fidelity}`, `yield ${answer.text}`, ...answer.rateText ? [answer.rateText] : [], answer.output, ...(answer.caveats ?? []).map((c) => c.mark)].join("\n"),
      };
    }).reverse(),
  };
}

/** @param {Row} row */
function caveatsOf(row) {
  return [...row.limits, ...row.counts].flatMap((t) => t.outcome.answer?.caveats ?? []);
}

/**
 * @param {string} name
 * @param {Row[]} rows
 * @param {string} caption
 * @param {Chart} chart has a series for each row
 */
function showFigure(name, rows, caption, chart) {
  if (part(`${name}-figure`).hidden) {
    return;
  }
  drawChart(part(`${name}-chart`), chart);
  const drawn = rows.filter((_, i) => chart.series[i] && hasData(chart.series[i]));
  const points = chart.series.flatMap((series) => series.points);
  const below = points.filter((point) => point.value < chart.range[0]).length;
  const refused = drawn.flatMap((row) => row.counts).filter((t) => t.outcome.error).length;
  fill(part(`${name}-caption`),
    html("ul", { class: "legend" }, ...drawn.map((row) => html("li", {}, swatch(row.index), row.typed, ...marks(caveatsOf(row), "span")))),
    html("p", {}, ...typeset(caption), below > 0 && ` Points below ${chart.range[0]} are left out: ${below}.`,
      refused > 0 && ` Points that could not be run: ${refused}; see “Every counted point”.`, points.some((point) => point.flagged) && " A cross marks a point that is over its budget."),
    ...caveatNotices(drawn.flatMap(caveatsOf)));
}

/**
 * @param {Caveat[] | null | undefined} caveats
 * @param {"span" | "small"} tag
 */
function marks(caveats, tag = "small") {
  return [...new Set(caveats?.map((caveat) => caveat.mark))].map((mark) => html(tag, { class: "mark" }, ` ${mark}`));
}

/**
 * Lets a line break between the stages and options of a protocol.
 * @param {string} protocol
 */
function breakable(protocol) {
  return protocol.split(/(?=[:+])/).flatMap((piece) => [piece, html("wbr")]);
}

/**
 * @param {string[]} titles
 * @param {HTMLElement[]} rows
 */
function table(titles, rows) {
  return html("table", {}, html("thead", {}, html("tr", {}, ...titles.map((title) => html("th", { scope: "col" }, ...typeset(title))))), html("tbody", {}, ...rows));
}

/** @param {Task<Count> | undefined} count */
function countCells(count) {
  const { answer, error } = count?.outcome ?? {};
  if (error) {
    return [html("td", { class: "error", colspan: 3 }, error)];
  }
  return [
    html("td", { class: "counted", "data-label": "Counted yield" }, answer?.text ?? "…", answer?.pure === false && html("small", {}, "in noisy pairs"),
      answer?.rateText !== undefined && html("small", {}, answer.rateText), ...marks(answer?.caveats)),
    html("td", { "data-label": "Rounds" }, answer?.rounds ?? "…"),
    html("td", { class: "output", "data-label": "Output" }, answer?.output ?? "…"),
  ];
}

/**
 * @param {State} state
 * @param {Row[]} rows
 * @param {string} size
 */
function showHere(state, rows, size) {
  fill(part("here"),
    table(["Protocol", "Yield as n → ∞", `Counted, ${size}`, "Rounds", "Output"], rows.map((row) => {
      const limit = row.limits[0]?.outcome;
      const chosen = row.counts[0]?.outcome.answer?.chosen;
      return html("tr", {},
        html("th", { scope: "row" }, swatch(row.index), ...breakable(row.typed), chosen !== row.typed && html("small", {}, ...breakable(chosen ?? ""))),
        html("td", { "data-label": "Yield as n → ∞", title: limit?.error ?? "" }, limit?.answer?.text ?? (limit?.error ? "none" : "…"),
          limit?.answer?.pure === false && html("small", {}, "in noisy pairs"), ...marks(limit?.answer?.caveats)),
        ...countCells(row.counts[0]));
    })),
    html("p", { class: "hint" }, rows.length === 0 ? "Add a protocol to see its yield."
      : `A yield is the pairs delivered, less the ebits borrowed, for each input pair. No protocol gets more than ${Number(state.here.bound.toPrecision(6))} in pure pairs from these weights, as n\u00a0→\u00a0∞.`));
}

/** @param {Row[]} rows */
function showAll(rows) {
  fill(part("all-points"), table(["Protocol", "F", "Counted yield", "Rounds", "Output"], rows.flatMap((row) =>
    row.counts.toSorted((a, b) => a.place.fidelity - b.place.fidelity).map((count) =>
      html("tr", {}, html("th", { scope: "row" }, row.typed), html("td", {}, String(count.place.fidelity)), ...countCells(count))))));
}
