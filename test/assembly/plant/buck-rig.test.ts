import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Wiring } from "../../../assembly/firmware/protocol.ts";
import { mean, rms } from "../../../host/common/numbers.ts";
import { loadRig } from "../../../host/formats/rigs/rigs.ts";
import { buildBuck } from "../../../host/runner/buck-plant.ts";
import { fullCell, hasProgram } from "../../rigs.ts";
import { ngspice } from "./ngspice.ts";

const PERIOD_S = 10e-6;
const FRAME_S = 2e-3;
const flat = (ocv_V: number, r0_ohm: number, rc: any[] = []) =>
  fullCell({ ocv: { soc: [0, 1], V: [ocv_V, ocv_V] }, r0_ohm, rc });
const PAIR = [flat(4.0, 0.142), flat(3.8, 0.202)];

function plantOf(cells: any[], step_s: number, { detailed = false, converter = {} } = {}) {
  const rig = loadRig("buck", "buck");
  Object.assign(rig.converter, { tolerance: 0 }, converter);
  rig.load.tolerance = 0;
  rig.simulation.detailed = detailed;
  const { plant } = buildBuck({ rig, cells, socs: cells.map(() => 0.5), seed: 1 });
  plant.setup(Wiring.Buck, step_s * 200e6, 0, cells.length, 0);
  plant.connect(1);
  /** Means over `steps` steps at these duties. */
  const hold = (duties: number[], steps = 1) => {
    const [before_As, before_J] = [cells.map((_, cell) => plant.charge_As(cell)), plant.load_J()];
    for (const [output, duty] of duties.entries()) plant.drive(output, Math.round(2000 * duty));
    for (let step = 0; step < steps; step++) plant.advance();
    return {
      drawn_A: before_As.map((start_As, cell) => (start_As - plant.charge_As(cell)) / (steps * step_s)),
      load_W: (plant.load_J() - before_J) / (steps * step_s),
      load_V: plant.load_V(),
    };
  };
  return { plant, hold };
}

describe.skipIf(!hasProgram("ngspice"))("the averaged branches against a switching model in ngspice", () => {
  // From rest: both discontinuous and light; as at 4.5 W; one continuous and one idle; one of each; both continuous.
  const STAGES = [
    [0.15, 0.2],
    [0.6, 0.65],
    [0.9, 0],
    [0.88, 0.5],
    [0.95, 1],
  ];
  const PERIODS = 200;

  function branch(index: number) {
    // A train of pulses for each stage, and the gate takes each in its turn.
    const trains = STAGES.map(({ [index]: duty = 0 }, stage) => {
      const train = duty % 1 === 0 ? duty : `PULSE(0 1 0 1n 1n ${duty * PERIOD_S - 1e-9} ${PERIOD_S})`;
      return `Vtrain${stage}_# train${stage}_# 0 ${train}`;
    });
    const gate = STAGES.map((_, stage) => `time < ${(stage + 1) * PERIODS * PERIOD_S} ? v(train${stage}_#) : `);
    const ocv_V = PAIR[index]!.ocv.V[0];
    return `Vocv# ocv# 0 ${ocv_V}
Rcell# ocv# in# ${PAIR[index]!.r0_ohm + 0.02}
Rin# in# cin# 0.01
Cin# cin# 0 1000u ic=${ocv_V}
S# in# sw# gate# 0 fet
Vfree# 0 free# 0.295
Dfree# free# sw# sharp
Rdamp# sw# coil# 2k
L# sw# coil# 4.7u
Rcoil# coil# out# 0.01
Rout# out# cout# 0.1
Cout# cout# 0 470u
Vor# out# or# 0.295
Dor# or# sense# sharp
Rsense# sense# load 0.3
Bq# 0 q# I=-i(Vocv#)
Cq# q# 0 1
${trains.join("\n")}
Bgate# gate# 0 V=${gate.join("")}0
`.replaceAll("#", `${index}`);
  }

  function spice() {
    const rows = ngspice(
      `buck
${branch(0)}${branch(1)}Rload load 0 1.6
Bv 0 flux I=v(load)
Cv flux 0 1
.model fet SW(vt=0.5 ron=0.03 roff=1e6)
.model sharp D(is=1e-6 n=0.014 rs=0.02)
.options method=gear reltol=1e-4
.control
set num_threads=1
tran ${PERIOD_S} ${STAGES.length * PERIODS * PERIOD_S} 0 0.5u uic
linearize v(q0) v(q1) v(flux)
set numdgt=12
wrdata out.txt v(q0) v(q1) v(flux)
quit
.endc
.end
`,
    );
    return rows.slice(1).map((row, index) => [1, 3, 5].map((at) => (row[at]! - rows[index]![at]!) / PERIOD_S));
  }

  it("agrees in both conduction modes, and in the steps between them", () => {
    const { hold } = plantOf(PAIR, PERIOD_S);
    const ours = STAGES.flatMap((duties) =>
      Array.from({ length: PERIODS }, () => hold(duties)).map(({ drawn_A, load_V }) => [...drawn_A, load_V]),
    );
    const theirs = spice();
    for (const stage of STAGES.keys()) {
      const [a, b] = [ours, theirs].map((rows) => {
        const last = rows.slice((stage + 1) * PERIODS - 20, (stage + 1) * PERIODS);
        return [0, 1, 2].map((column) => mean(last.map((row) => row[column]!)));
      });
      expect(Math.abs(a![2]! / b![2]! - 1)).toBeLessThan(0.005);
      for (const cell of [0, 1]) expect(Math.abs(a![cell]! - b![cell]!)).toBeLessThan(0.01 * b![cell]! + 0.001);
    }
    const apart = [0, 1, 2].map((column) => rms(theirs.map((row, index) => row[column]! - ours[index]![column]!)));
    expect(Math.max(...apart)).toBeLessThan(0.015);
  });
});

describe("a branch with no losses, against the textbook", () => {
  const lossless = { inductor_ohm: 0, switch_ohm: 0, diode_ohm: 0, output_ohm: 0, input_ohm: 0, shunt_ohm: 1e-9 };
  const converter = { ...lossless, diode_V: 1e-9 };
  // 2 L / (R T), with the sense resistor and the load as R.
  const K = (2 * 4.7e-6) / (1.9 * PERIOD_S);

  it.each([0.1, 0.3, 0.5, 0.51, 0.7, 1])("gives the right ratio at a duty of %f", (duty) => {
    const ratio = duty < 1 - K ? 2 / (1 + Math.sqrt(1 + (4 * K) / duty ** 2)) : duty;
    const { hold } = plantOf([flat(4, 0)], FRAME_S, { converter });
    hold([duty], 30);
    const { load_V, drawn_A } = hold([duty]);
    expect(load_V).toBeCloseTo((4 * ratio * 1.6) / 1.9, 5);
    expect(4 * drawn_A[0]!).toBeCloseTo((4 * ratio) ** 2 / 1.9, 4);
  });
});

describe("the coarse plant against the detailed one", () => {
  const duty = fc.oneof(fc.constant(0), fc.constant(1), fc.double({ min: 0, max: 1, noNaN: true }));

  it("settles to the same currents and draws the same charge, for 1 to 16 branches at any duties", () => {
    const stages = fc
      .integer({ min: 1, max: 16 })
      .chain((count) =>
        fc.array(fc.array(duty, { minLength: count, maxLength: count }), { minLength: 2, maxLength: 2 }),
      );
    const property = fc.property(stages, (all) => {
      const cells = all[0]!.map((_, index) => flat(4.1 - 0.03 * index, 0.14, [{ r_ohm: 0.06, tau_s: 1e-4 }]));
      const [coarse, detailed] = [false, true].map((detailed) => plantOf(cells, FRAME_S, { detailed }));
      for (const duties of all) {
        const [whole, wholeDetailed] = [coarse!.hold(duties, 25), detailed!.hold(duties, 25)];
        const [end, endDetailed] = [coarse!.hold(duties), detailed!.hold(duties)];
        expect(Math.abs(end.load_V - endDetailed.load_V)).toBeLessThan(0.002);
        for (const cell of cells.keys()) {
          expect(Math.abs(end.drawn_A[cell]! - endDetailed.drawn_A[cell]!)).toBeLessThan(0.001);
          // In ampere-seconds: under the charge of one capacitor.
          expect(25 * FRAME_S * Math.abs(whole.drawn_A[cell]! - wholeDetailed.drawn_A[cell]!)).toBeLessThan(0.002);
        }
      }
    });
    fc.assert(property, { seed: 5, numRuns: 25 });
  });

  it("never gives the load more energy than the cells gave, however the duties jump", () => {
    const property = fc.property(fc.array(fc.tuple(duty, duty), { minLength: 50, maxLength: 50 }), (frames) => {
      for (const step_s of [PERIOD_S, FRAME_S]) {
        const { hold, plant } = plantOf(PAIR, step_s);
        for (const duties of frames) expect(Math.min(...hold(duties).drawn_A)).toBeGreaterThan(-1e-4);
        expect(plant.load_J()).toBeLessThanOrEqual(-4 * plant.charge_As(0) - 3.8 * plant.charge_As(1) + 1e-12);
      }
    });
    fc.assert(property, { seed: 5, numRuns: 30 });
  });
});

it("gives a tolerance to every channel, and noise of one step", () => {
  const rig = loadRig("buck", "buck");
  const cells = Array(16).fill(flat(4, 0.1));
  const { plant } = buildBuck({ rig, cells, socs: cells.map(() => 0.5), seed: 7 });
  const codes = cells.map((_, cell) => Array.from({ length: 400 }, () => plant.input(1 + 3 * cell)));
  const errors = codes.map((each) => mean(each) / ((4 * 0.68 * 4096) / 3) - 1);
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.0101);
  expect(rms(errors)).toBeGreaterThan(0.004);
  expect(rms(codes.flatMap((each) => each.map((code) => code - mean(each))))).toBeCloseTo(Math.sqrt(1 + 1 / 12), 1);
});
