import { addSetting, segmented } from '../shell/controls.js';
import { byId } from '../shell/dom.js';
import { SCHEMES, type Scheme } from '../stage/pressure.js';
import { WALL_TOOLS } from '../stage/walls.js';

const TOOLS = { stir: { label: 'Stir' }, ...WALL_TOOLS };
const VIEWS = { smoke: { label: 'Smoke' }, divergence: { label: 'Divergence' } };

export interface Settings {
  tool: keyof typeof TOOLS;
  scheme: Scheme;
  swirl: number;
  showDivergence: boolean;
  paused: boolean;
}

/** The page's controls, and an object that always holds their values. */
export function createSettings(onViewChange: () => void): Settings {
  const settings: Settings = {
    tool: 'stir',
    scheme: 'multigrid',
    swirl: 3,
    showDivergence: false,
    paused: false,
  };
  segmented('tools', TOOLS, settings.tool, (tool) => Object.assign(settings, { tool }));
  segmented('solvers', SCHEMES, settings.scheme, (scheme) => Object.assign(settings, { scheme }));
  segmented('views', VIEWS, 'smoke', (view) => {
    settings.showDivergence = view === 'divergence';
    byId('scale').hidden = !settings.showDivergence;
    onViewChange();
  });
  addSetting(settings, 'swirl', { label: 'Swirl', min: 0, max: 10, step: 1 });
  byId('pause').onclick = () => {
    settings.paused = !settings.paused;
    byId('pause').textContent = settings.paused ? 'Resume' : 'Pause';
  };
  return settings;
}
