// Rivals take turns, so that a change in the machine's speed falls on all of them.

/**
 * Each round starts with another rival, so that none is always first.
 * @template T
 * @param {T[]} rivals
 * @param {number} rounds
 */
export function* turns(rivals, rounds) {
  for (let round = 0; round < rounds; round++) {
    for (let place = 0; place < rivals.length; place++) yield rivals[(round + place) % rivals.length];
  }
}

/**
 * Warms each rival up, and then gives its wall times and its mean processor time, in milliseconds. Processor
 * time is counted over the whole stretch, so it includes what a rival's other threads do between its turns.
 * @param {{turn: () => Promise<number>, usage: import("./usage.js").Usage}[]} rivals
 * @param {{warmUp: number, samples: number}} counts
 */
export async function measureWarm(rivals, { warmUp, samples }) {
  for (const rival of turns(rivals, warmUp)) await rival.turn();
  const runs = rivals.map((rival) => ({ ...rival, before: rival.usage.processorTime(), walls: /** @type {number[]} */ ([]) }));
  for (const run of turns(runs, samples)) {
    run.walls.push(await run.turn());
    // A thread's time can be read only while it lives.
    run.usage.processorTime();
  }
  return runs.map(({ walls, usage, before }) => ({ walls, processor: (usage.processorTime() - before) / samples }));
}
