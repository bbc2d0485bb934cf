import { byId, element, swatch, tableRow } from '../shell/dom.js';
import { bytes, scientific } from '../shell/format.js';
import { logPlot, type Point } from '../shell/plot.js';
import { SCHEMES, type Scheme, type Work } from '../stage/pressure.js';

const READINGS_PLOTTED = 200;
const NAMES = Object.keys(SCHEMES) as Scheme[];

interface Reading extends Work {
  divergence: number;
}

export type Score = (scheme: Scheme, time: number, reading: Reading) => void;

/** The plot of the divergence over time, and each scheme's latest reading. */
export function createScoreboard(): Score {
  const colours = NAMES.map((name) => SCHEMES[name].colour);
  const plot = logPlot(byId('plot'), 'divergence by simulated second', colours);
  const history: { scheme: Scheme; time: number; divergence: number }[] = [];
  const latest: Partial<Record<Scheme, Reading>> = {};

  const rowOf = (scheme: Scheme): HTMLElement => {
    const { label, colour } = SCHEMES[scheme];
    const reading = latest[scheme];
    return tableRow(
      element('span', {}, swatch(colour), label),
      ...(reading ? [reading.summary, bytes(reading.bytesMoved), scientific(reading.divergence)] : ['–', '–', '–']),
    );
  };
  const curveOf = (name: Scheme): Point[] =>
    history.map(({ scheme, time, divergence }) => [time, scheme === name ? divergence : null]);

  return (scheme, time, reading) => {
    latest[scheme] = reading;
    if (history.push({ scheme, time, divergence: reading.divergence }) > READINGS_PLOTTED) history.shift();
    plot(NAMES.map(curveOf));
    byId('readings').replaceChildren(...NAMES.map(rowOf));
  };
}
