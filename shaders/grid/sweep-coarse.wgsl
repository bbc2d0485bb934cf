// A sweep of one coarse level, or all the sweeps of the small ones.
#include grid/steps
#include grid/sweep

fn rhs(level: Level, p: vec3u) -> f32 {
  return systems[level.b + indexIn(level.extent, p)];
}

fn finish(level: Level, p: vec3u, value: f32) {
  systems[level.x + indexIn(level.extent, p)] = value;
}

fn itemsIn(step: u32) -> u32 {
  let blocks = blocksOf(levels[sweeps[step].depth]);
  return blocks.x * blocks.y * blocks.z;
}

fn work(step: u32, item: u32) {
  let sweep = sweeps[step];
  sweepBlock(sweep, levels[sweep.depth], levels[sweep.depth + 1u], item);
}
