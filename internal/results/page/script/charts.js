// The drawings. Each is made for the width that it gets, so that its text keeps its size on a phone.

/**
 * @typedef {{width: number, height: number}} Size
 *
 * @typedef {object} Frame The axes of a chart over time.
 * @property {SVGElement} chart
 * @property {(seconds: number) => number} x
 * @property {(value: number) => number} y
 */

/** Gives a round step, with which at most three lines reach a peak.
 * @type {(peak: number) => number} */
function roundStep(peak) {
  const power = 10 ** Math.max(Math.floor(Math.log10(peak / 3)), 0);
  return power * [1, 2, 5, 10].find((factor) => 3 * factor * power >= peak);
}

/** Gives round times in a span, each with its label.
 * @type {(from: number, to: number, most: number) => {time: number, label: string}[]} */
function timeTicks(from, to, most) {
  const day = 86400;
  const gaps = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10080].map((minutes) => 60 * minutes);
  const gap = gaps.find((gap) => (to - from) / gap <= most);
  const times = [];
  for (let time = Math.ceil(from / (gap ?? day)) * (gap ?? day); time <= to; time += gap ?? day) times.push(time);
  if (gap) {
    const date = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });
    return times.map((time) => ({ time, label: time % day ? stamp(time).slice(11, 16) : date.format(1000 * time) }));
  }
  const months = times.filter((time) => stamp(time).slice(8, 10) === "01");
  const every = Math.ceil(months.length / most);
  return months.filter((_, i) => i % every === 0).map((time) => ({ time, label: stamp(time).slice(0, 7) }));
}

/** @type {(size: Size, from: number, to: number, peak: number, title: string) => Frame} */
function drawFrame({ width, height }, from, to, peak, title) {
  const step = roundStep(Math.max(peak, 1));
  const top = Math.max(Math.ceil(peak / step), 1) * step;
  const margin = { left: 14 + 7 * count(top).length, right: 18, top: 8, bottom: 22 };
  /** @type {Frame["x"]} */
  const x = (seconds) => margin.left + ((seconds - from) / (to - from)) * (width - margin.left - margin.right);
  /** @type {Frame["y"]} */
  const y = (value) => height - margin.bottom - (value / top) * (height - margin.top - margin.bottom);
  const chart = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": title });
  for (let value = 0; value <= top; value += step) {
    chart.append(
      svg("line", { class: "grid", x1: x(from), x2: x(to), y1: y(value), y2: y(value) }),
      svg("text", { class: "end", x: margin.left - 6, y: y(value) + 4 }, count(value)),
    );
  }
  for (const { time, label } of timeTicks(from, to, Math.max(Math.min(width / 72, 12), 2))) {
    chart.append(
      svg("line", { class: "grid", x1: x(time), x2: x(time), y1: y(0), y2: y(0) + 4 }),
      svg("text", { x: x(time), y: height - 5 }, label),
    );
  }
  return { chart, x, y };
}

/** Gives an ASN with as many whole words of its name as fit into some characters.
 * @type {(asn: number, room: number) => string} */
function shortLabel(asn, room) {
  const words = labelOf(asn).split(" ");
  const whole = words.join(" ");
  if (whole.length <= room) return whole;
  while (words.length > 1 && words.join(" ").length >= room) words.pop();
  return words.join(" ") + (words.length > 1 ? "…" : "");
}

/** Picks the first few events whose ASNs fit side by side. Names get the room that is left.
 * @type {(events: Leak[], x: Frame["x"], width: number) => {e: Leak, at: number, labelAt: number, label: string}[]} */
function placeFlags(events, x, width) {
  const letter = 7.5;
  /** @type {{e: Leak, at: number, labelAt: number}[]} */
  const flags = [];
  for (const e of events) {
    const at = x(data.Time.Start + (binOf(e) + 0.5) * data.Time.Step);
    const labelAt = Math.min(at, width - 32);
    const free = flags.every((other) => Math.abs(other.labelAt - labelAt) >= 9 * letter);
    if (free && flags.length < 6) flags.push({ e, at, labelAt });
  }
  return flags.map((flag) => {
    const gaps = flags.filter((other) => other !== flag).map((other) => Math.abs(other.labelAt - flag.labelAt));
    const room = Math.min(...gaps, 2 * (flag.labelAt - x(data.Time.Start)), 2 * (width - flag.labelAt), 36 * letter);
    return { ...flag, label: shortLabel(flag.e.Leaker, room / letter - 1) };
  });
}

/** Draws events by start and type, and flags the first few of some events. A bar links to its events.
 * @type {(bins: number[][], flagged: Leak[], size: Size) => SVGElement} */
function drawBins(bins, flagged, size) {
  const { Start: start, Step: step } = data.Time;
  const end = start + step * bins.length;
  const headroom = flagged.length > 0 ? 1.2 : 1;
  const peak = Math.max(2, headroom * Math.max(...bins.map(sum)));
  const { chart, x, y } = drawFrame(size, start, end, peak, "Events over time");
  const slot = x(start + step) - x(start);
  const gap = Math.max(slot / 8, (slot - 48) / 2);
  bins.forEach((byType, bin) => {
    if (sum(byType) === 0) return;
    const time = start + bin * step;
    const chosen = state.bin === String(bin);
    const column = svg(
      "a",
      { href: link({ bin: chosen ? "" : String(bin) }), class: state.bin && !chosen ? "bin faded" : "bin" },
      svg("title", {}, `${counted(sum(byType), "event")} from ${period(time, time + step)}`),
      svg("rect", { class: "target", x: x(time), y: 0, width: slot, height: y(0) }),
    );
    byType.forEach((events, i) => {
      const upper = y(sum(byType.slice(0, i + 1)));
      const box = { width: slot - 2 * gap, height: y(0) - y(events) };
      if (events > 0) column.append(svg("rect", { class: `type${i + 1}`, x: x(time) + gap, y: upper, ...box }));
    });
    chart.append(column);
  });
  for (const { e, at, labelAt, label } of placeFlags(flagged, x, size.width)) {
    chart.append(
      svg(
        "a",
        { class: "flag", href: link({ event: e.ID }) },
        svg("title", {}, `${labelOf(e.Leaker)}: ${prefixCount(e.Prefixes)}, high confidence`),
        svg("line", { x1: at, x2: at, y1: 15, y2: y(sum(bins[binOf(e)])) }),
        svg("text", { x: labelAt, y: 11 }, label),
      ),
    );
  }
  return chart;
}

/** Draws an event's live prefixes, over a band from its start to its end.
 * @type {(e: Leak, width: number) => SVGElement} */
function drawTimeline(e, width) {
  const zero = Math.floor(e.Start / 60) * 60;
  const last = Math.max(zero + 60 * (e.Timeline.at(-1)?.[0] ?? 0), e.End, zero + 60);
  const lead = Math.max((last - zero) / 12, 30);
  const to = e.Ended && !e.Stragglers ? last + lead : last;
  const peak = Math.max(1, ...e.Timeline.map(([, prefixes]) => prefixes));
  const { chart, x, y } = drawFrame({ width, height: 132 }, zero - lead, to, peak, "Leaked prefixes over time");
  const steps = e.Timeline.map(([minute, prefixes]) => `H${x(zero + 60 * minute)}V${y(prefixes)}`).join("");
  const line = `M${x(zero - lead)},${y(0)}${steps}H${x(to)}`;
  chart.id = "timeline";
  chart.append(
    svg("path", { class: "area", d: `${line}V${y(0)}` }),
    svg("path", { class: "edge", d: line }),
    svg("rect", { class: "span", x: x(e.Start), y: y(0) - 1, width: Math.max(x(e.End) - x(e.Start), 2), height: 4 }),
  );
  return chart;
}

/** @typedef {Pick<Leak, "Hops" | "Steps" | "LeakingStep">} Way */

/** Cuts a path down to the ASes around its leak that a drawing has room for.
 * @type {(way: Way, room: number) => Way} */
function aroundLeak({ Hops, Steps, LeakingStep }, room) {
  const narrowest = 7 * Math.max(...Hops.map((asn) => `AS${asn}`.length)) + 12;
  const most = Math.max(Math.floor(room / narrowest), 3);
  const first = Math.max(Math.min(LeakingStep - Math.floor((most - 1) / 2), Hops.length - most), 0);
  return {
    Hops: Hops.slice(first, first + most),
    Steps: Steps.slice(first, first + most - 1),
    LeakingStep: LeakingStep - first,
  };
}

/** Draws a path with providers above their customers, so that a leak shows as a valley or a second plateau.
 * Each AS has a column of its own, with its name at the foot.
 * @type {(way: Way, room: number) => HTMLElement} */
function drawValley(way, room) {
  const column = Math.min(room / way.Hops.length, 190);
  const roomy = column >= 84;
  const rise = roomy ? 36 : 26;
  /** @type {Record<string, number>} */
  const climb = { up: 1, down: -1 };
  const ranks = [0];
  for (const [direction] of way.Steps) ranks.push(ranks.at(-1) + (climb[data.Sentences[direction]] ?? 0));
  const width = column * way.Hops.length;
  const height = (Math.max(...ranks) - Math.min(...ranks)) * rise + 44;
  const points = ranks.map((rank, i) => ({ x: (i + 0.5) * column, y: 24 + (Math.max(...ranks) - rank) * rise }));
  const chart = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "The path by rank" });
  chart.append(...points.map(({ x, y }) => svg("line", { class: "drop", x1: x, x2: x, y1: y, y2: height })));
  way.Steps.forEach((step, i) => {
    const [direction, label, basis] = step.map((sentence) => data.Sentences[sentence]);
    const leaking = i === way.LeakingStep;
    const from = points[i];
    const drop = points[i + 1].y - from.y;
    const length = Math.hypot(column, drop);
    const transform = `translate(${from.x},${from.y}) rotate(${(Math.atan2(drop, column) * 180) / Math.PI})`;
    chart.append(
      svg(
        "g",
        { class: `hop ${direction}${leaking ? " leaking" : ""}`, transform },
        svg("title", {}, basis),
        svg("line", { x2: length - 12 }),
        svg("path", { d: `M${length - 7},0l-10,-4.5v9z` }),
        roomy && svg("text", { x: length / 2, y: -8 }, label),
        leaking && svg("text", { x: length / 2 - 3, y: roomy ? 16 : -8 }, "leak"),
      ),
    );
  });
  /** @type {(i: number) => string} */
  const kind = (i) => (i === way.LeakingStep ? "leaking" : "");
  chart.append(...points.map(({ x, y }, i) => svg("circle", { class: `node ${kind(i)}`, cx: x, cy: y, r: 6 })));
  const feet = way.Hops.map((asn, i) => html("div", { class: kind(i) }, asLink(asn)));
  const labels = html("div", { class: roomy ? "feet" : "feet narrow" }, ...feet);
  return html("div", { id: "valley", style: `width:${width}px` }, chart, labels);
}
