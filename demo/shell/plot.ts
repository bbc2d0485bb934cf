import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';

export const COLOURS = {
  teal: '#4fe0c2',
  orange: '#ff9d5c',
  blue: '#6cb2ff',
  violet: '#c39bff',
  yellow: '#f2d568',
  pink: '#ff7fa8',
  green: '#8fdc5a',
  red: '#f0524f',
  brown: '#b58a66',
  white: '#e8edf5',
};

const AXIS: uPlot.Axis = {
  stroke: '#97a3b6',
  font: '11px system-ui, sans-serif',
  labelFont: '11px system-ui, sans-serif',
  labelSize: 16,
  grid: { stroke: '#232b3a', width: 1 },
  ticks: { show: false },
};
const MOST_DECADE_LINES = 6;
const EMPTY_PLOT_FLOOR = 1e-6;

export type Point = [x: number, y: number | null];

function decades(_plot: uPlot, _axis: number, min: number, max: number): number[] {
  const [low, high] = [min, max].map((value) => Math.round(Math.log10(value)));
  const step = Math.max(1, Math.ceil((high - low) / MOST_DECADE_LINES));
  return Array.from({ length: Math.floor((high - low) / step) + 1 }, (_, k) => 10 ** (high - k * step)).reverse();
}

/** Curves on a logarithmic y axis, as large as their container. A null y leaves a gap. */
export function logPlot(container: HTMLElement, xLabel: string, colours: string[]): (curves: Point[][]) => void {
  const size = () => ({ width: container.clientWidth, height: container.clientHeight });
  const options: uPlot.Options = {
    ...size(),
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: false },
      y: { distr: 3, range: (_, min, max) => uPlot.rangeLog(min ?? EMPTY_PLOT_FLOOR, max ?? 1, 10, true) },
    },
    axes: [
      { ...AXIS, label: xLabel, size: 24 },
      {
        ...AXIS,
        size: 46,
        splits: decades,
        filter: (_, splits) => splits,
        values: (_, splits) => splits.map((value) => `1e${Math.round(Math.log10(value))}`),
      },
    ],
    series: [{}, ...colours.map((stroke) => ({ stroke, width: 2, points: { show: false } }))],
  };
  const plot = new uPlot(options, [[], ...colours.map(() => [])], container);
  new ResizeObserver(() => plot.setSize(size())).observe(container);
  const drawable = (y: number | null): number | null => (y && Number.isFinite(y) ? y : null);
  return (curves) =>
    plot.setData(uPlot.join(curves.map((curve) => [curve.map(([x]) => x), curve.map(([, y]) => drawable(y))])));
}
