// Observable Plot puts text where it is told, on top of whatever is there.
import { CHARACTER_WIDTH, type Point } from "./chart.ts";

const HALF_HEIGHT = 8;
/** Upwards first: a spectrum's arcs leave room above them. */
const DIRECTIONS: Point[] = [0, -1, 1, 4, -2, 2, -3, 3].map((eighth) => [
  Math.sin((eighth * Math.PI) / 4),
  -Math.cos((eighth * Math.PI) / 4),
]);

interface Box {
  centre: Point;
  half: Point;
}

const overlap = (a: Box, b: Box): boolean =>
  Math.abs(a.centre[0] - b.centre[0]) < a.half[0] + b.half[0] &&
  Math.abs(a.centre[1] - b.centre[1]) < a.half[1] + b.half[1];

/**
 * Finds each label a place near its anchor, inside `size`, clear of other labels and of as many `marks` as it can.
 * All in pixels from the top left. `edge` is where a line from the anchor should end.
 */
export function placeLabels(
  labels: { text: string; anchor: Point }[],
  marks: Point[],
  size: Point,
): { text: string; anchor: Point; centre: Point; edge: Point }[] {
  const taken: Box[] = [];
  const obstacles = marks.map((centre): Box => ({ centre, half: [6, 6] }));
  return labels.map(({ text, anchor }) => {
    const half: Point = [(text.length * CHARACTER_WIDTH) / 2 + 1, HALF_HEIGHT];
    const candidates = [12, 26, 44].flatMap((gap) =>
      DIRECTIONS.map(([dx, dy]) => {
        const edge: Point = [anchor[0] + dx * gap, anchor[1] + dy * gap];
        const centre: Point = [edge[0] + Math.round(dx) * half[0], edge[1] + Math.round(dy) * half[1]];
        const box = { centre, half };
        const isOutside = ([0, 1] as const).some((k) => centre[k] < half[k] || centre[k] > size[k] - half[k]);
        const hits = (others: Box[]): number => others.filter((other) => overlap(box, other)).length;
        return { centre, edge, cost: (isOutside ? 1e6 : 0) + 1e3 * hits(taken) + hits(obstacles) };
      }),
    );
    const { centre, edge } = candidates.reduce((best, next) => (next.cost < best.cost ? next : best));
    taken.push({ centre, half });
    return { text, anchor, centre, edge };
  });
}
