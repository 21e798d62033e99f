// Draws a trial: a column for each pair, a row for each check, and a bracket for each BPM.

import { fill, html, svg, typeset } from "./dom.js";

/** @import { Bracket, Check, Frame, Trial } from "./types.js" */

const bracketStep = 7;
const labelWidth = 38;
const scrollbar = matchMedia("(pointer: coarse)").matches ? 0 : 12;

/** The layout of one trial at one width, with the rows of all its frames. */
export class Picture {
  #trial;
  #cell;
  #left;
  #width;
  #rowHeight;
  #top = html("div");
  #history = html("ol", { class: "history", tabindex: 0 });
  #bottom = html("div");
  /** @type {HTMLElement[]} */
  #rows = [];

  /**
   * @param {HTMLElement} holder
   * @param {Trial} trial
   */
  constructor(holder, trial) {
    const count = trial.numbers.length;
    const right = 34;
    this.#trial = trial;
    const margin = holder.clientWidth < 500 ? 4 : labelWidth;
    const room = holder.clientWidth - margin - right - scrollbar;
    this.#cell = Math.max(5, Math.min(34, Math.floor(room / count * 2) / 2));
    this.#left = margin + Math.max(0, Math.floor((room - count * this.#cell) / 2));
    this.#width = this.#left + count * this.#cell + right;
    this.#rowHeight = this.#cell < 13 ? 13 : 17;
    const sheet = html("div", {}, html("h3", {}, "The pairs as they came, under the brackets of the bilateral Pauli measurements (BPM)"), this.#top, this.#history, html("h3", {}, "The pairs now"), this.#bottom);
    sheet.style.minWidth = `${this.#width + scrollbar}px`;
    fill(holder, sheet);
  }

  /** @param {number} step the number of the last frame to show */
  show(step) {
    const { frames, errors } = this.#trial;
    for (const frame of frames.slice(this.#rows.length, step + 1)) {
      this.#rows.push(html("li", {}, frame.checks ? this.#checks(frame) : html("p", {}, ...typeset(frame.text))));
    }
    const shown = this.#rows.slice(1, step + 1);
    this.#rows.forEach((row, i) => row.classList.toggle("current", i === step));
    fill(this.#history, ...shown);
    // The last frame comes into sight, from its top if it is a long one.
    this.#history.scrollTop = shown.at(-1)?.offsetTop ?? 0;

    const brackets = this.#trial.brackets ?? [];
    const above = Math.max(0, ...brackets.map((b) => b.height + 1)) * bracketStep + 4;
    const side = Math.max(this.#cell, 14);
    fill(this.#top, this.#canvas(above + side + 3, "The errors that the pairs came with",
      ...brackets.filter((b) => b.frame <= step).map((b) => this.#bracket(b, above, b.frame === step)),
      ...this.#tiles(errors, above, false)));
    fill(this.#bottom, this.#canvas(side + (this.#cell >= 18 ? 17 : 4), "The pairs after the steps so far",
      ...this.#tiles(frames[step]?.pairs ?? errors, 2, frames[step]?.kind === "done"),
      ...this.#trial.numbers.map((number, i) => this.#cell >= 18 && svg("text", { class: "middle", x: this.#x(i + 0.5), y: side + 14 }, String(number)))));
  }

  /** @param {number} column */
  #x(column) {
    return this.#left + column * this.#cell;
  }

  /**
   * @param {number} height
   * @param {string} label
   * @param {import("./dom.js").Child[]} children
   */
  #canvas(height, label, ...children) {
    return svg("svg", { width: this.#width, height, role: "img", "aria-label": label }, ...children);
  }

  /**
   * @param {string} letters a Pauli letter for each live pair, m for a measured one, and - for one that was discarded
   * @param {number} y
   * @param {boolean} delivered
   */
  #tiles(letters, y, delivered) {
    const gap = this.#cell < 13 ? 0.75 : 1.5;
    const height = Math.max(this.#cell, 14) - 2 * gap;
    return [...letters].map((letter, i) => {
      const box = { x: this.#x(i) + gap, y: y + gap, width: this.#cell - 2 * gap, height, rx: Math.min(this.#cell / 2 - gap, height / 2) };
      const gone = { m: "measured", "-": "discarded" }[letter];
      return svg("g", {},
        svg("title", {}, `pair ${this.#trial.numbers[i]}${gone ? `, ${gone}` : ""}`),
        svg("rect", { ...box, class: `tile ${gone ?? `alive pauli-${letter}`}`, ...letter === "m" && { rx: 2 } }),
        delivered && !gone && svg("rect", { ...box, class: "delivered" }),
        !gone && letter !== "I" && this.#cell >= 13 && svg("text", { class: "on-tile middle secret", x: this.#x(i + 0.5), y: y + gap + height / 2 + 3.7 }, letter));
    });
  }

  /**
   * @param {Bracket} b
   * @param {number} base
   * @param {boolean} fresh
   */
  #bracket(b, base, fresh) {
    const y = base - (b.height + 1) * bracketStep;
    const size = 2 * (b.last - b.first + 1);
    return svg("path", { class: fresh ? "bracket fresh" : "bracket", d: `M${this.#x(b.first) + 1.5} ${y + 5}V${y}H${this.#x(b.last + 1) - 1.5}v5` },
      svg("title", {}, `[${Number(b.odd)}^(${size})]`));
  }

  /** @param {Frame} frame */
  #checks(frame) {
    const checks = frame.checks ?? [];
    const height = checks.length * this.#rowHeight + 6;
    return this.#canvas(height, frame.text,
      ...[...this.#trial.errors].map((letter, i) => letter !== "I" && svg("rect", { class: `stripe secret pauli-${letter}`, x: this.#x(i), width: this.#cell, height })),
      this.#left >= labelWidth && svg("text", { class: frame.kind === "bpm" ? "odd" : "", x: this.#left - labelWidth, y: 3 + this.#rowHeight / 2 + 3.7 }, frame.kind.toUpperCase()),
      ...checks.map((check, i) => this.#check(check, 3 + (i + 0.5) * this.#rowHeight, frame.kind === "bpm")));
  }

  /**
   * @param {Check} check
   * @param {number} y
   * @param {boolean} bracketed
   */
  #check({ operator, odd, corrected, faulty, hits }, y, bracketed) {
    const half = this.#rowHeight / 2 - 2.5;
    const end = this.#x(operator.length);
    const runs = [...operator.matchAll(/X+|Y+|Z+/g)];
    const [from, to] = [this.#x(operator.search(/[XYZ]/)), this.#x(operator.search(/I*$/))];
    return svg("g", { class: "check-row" },
      svg("title", {}, `${operator} is ${odd ? "odd" : "even"}`),
      svg("path", { class: "rail", d: `M${this.#left} ${y}H${end + 3}` }),
      ...runs.map((run) => svg("rect", { class: `operator pauli-${run[0][0]}`, x: this.#x(run.index) + 1, y: y - half, width: run[0].length * this.#cell - 2, height: 2 * half, rx: 3 })),
      ...[...operator].map((letter, i) => letter !== "I" && this.#cell >= 13 && svg("text", { class: "on-tile middle", x: this.#x(i + 0.5), y: y + 3.7 }, letter)),
      ...(hits ?? []).map((column) => svg("circle", { class: "hit secret", cx: this.#x(column + 0.5), cy: y, r: Math.min(half - 0.5, this.#cell / 2 - 0.5) })),
      bracketed && runs.length > 0 && svg("path", { class: "bracket", d: `M${from + 3} ${y - half - 1.5}h-4v${2 * half + 3}h4M${to - 3} ${y - half - 1.5}h4v${2 * half + 3}h-4` }),
      svg("text", { class: odd ? "odd" : "", x: end + 7, y: y + 3.7 }, odd ? "1" : "0"),
      corrected && svg("text", { x: end + 17, y: y + 3.7 }, "◆"),
      faulty && svg("text", { class: "fault secret", x: end + 28, y: y + 3.7 }, "!"));
  }
}

/** Returns the key to a picture. */
export function pictureKey() {
  /** @type {(kind: string, text: string, rx?: number) => HTMLElement} */
  const entry = (kind, text, rx = 6) => html("li", {},
    svg("svg", { class: "swatch", width: 14, height: 14, "aria-hidden": "true" }, svg("rect", { class: `tile ${kind}`, x: 1, y: 1, width: 12, height: 12, rx })), text);
  return [
    html("ul", { class: "legend" }, entry("pauli-I", "Φ+"), entry("pauli-X", "X error"), entry("pauli-Y", "Y error"), entry("pauli-Z", "Z error"),
      entry("measured", "measured", 2), entry("discarded", "discarded")),
    html("p", {}, "Each row is a check, written as a Pauli operator on the pairs as they came, with its outcome on the right. " +
      "It is flipped by each error of another colour (●), by Bob’s corrections so far (◆), and by a fault of the hardware (!). " +
      "The protocol sees only the outcomes. " +
      "An AEM (appended ebit measurement) costs a borrowed ebit. A BPM (bilateral Pauli measurement) costs a pair, and leaves a bracket."),
    html("p", {}, ...typeset("Steps are in the paper’s notation. 0^(4) and 1^(4) are two pairs whose four label bits have even and odd parity, " +
      "and 1_4 0_4 asks for the parity of the left half of four pairs. PB, partial breeding, learns one check on many segments by fewer AEMs. " +
      "[2,1] is a bracket of two even pairs and one odd.")),
  ];
}
