/** The points of a table along one quantity. It remembers its place, as look-ups move little. */
class Axis {
  readonly points: f64[] = [];
  index: i32 = 0;
  /** How far towards the next point. Zero at or beyond an end. */
  share: f64 = 0;

  @inline
  find(value: f64): void {
    const points = this.points;
    const last = points.length - 1;
    let index = this.index;
    while (index > 0 && value < unchecked(points[index])) index--;
    while (index < last && value >= unchecked(points[index + 1])) index++;
    const from = unchecked(points[index]);
    this.index = index;
    this.share = index < last && value > from ? (value - from) / (unchecked(points[index + 1]) - from) : 0;
  }
}

/** A quantity over SOC, temperature and current: linear along each, and level beyond its ends. */
export class Table {
  readonly soc: Axis = new Axis();
  readonly degC: Axis = new Axis();
  readonly current: Axis = new Axis();
  /** Current runs fastest, and SOC slowest. */
  readonly values: f64[] = [];

  /** Lists 0 to 2 are the axes, and 3 is the values. */
  push(list: i32, value: f64): void {
    if (list === 3) this.values.push(value);
    else (list === 0 ? this.soc : list === 1 ? this.degC : this.current).points.push(value);
  }

  at(soc: f64, degC: f64, current_A: f64): f64 {
    this.soc.find(soc);
    this.degC.find(degC);
    this.current.find(current_A);
    const low = this.overTemperature(this.soc.index);
    return this.soc.share > 0 ? low + this.soc.share * (this.overTemperature(this.soc.index + 1) - low) : low;
  }

  @inline
  private overTemperature(socIndex: i32): f64 {
    const row = socIndex * this.degC.points.length + this.degC.index;
    const low = this.overCurrent(row);
    return this.degC.share > 0 ? low + this.degC.share * (this.overCurrent(row + 1) - low) : low;
  }

  @inline
  private overCurrent(row: i32): f64 {
    const at = row * this.current.points.length + this.current.index;
    const low = unchecked(this.values[at]);
    return this.current.share > 0 ? low + this.current.share * (unchecked(this.values[at + 1]) - low) : low;
  }
}
