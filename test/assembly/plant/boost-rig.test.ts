import { describe, expect, it } from "vitest";
import { mean, rms } from "../../../host/common/numbers.ts";
import { buildBoost } from "../../../host/runner/boost-plant.ts";
import { closedForm, fullCell, hasProgram, simulationSpec } from "../../rigs.ts";
import { ngspice } from "./ngspice.ts";

const FRAME_S = 15e-6;
const STEP_V = 1.8 / 4096;

async function plantWith(changes: object = {}, sensors: object = {}) {
  const spec = await simulationSpec(changes);
  Object.assign(spec.rig.sensors, sensors);
  return buildBoost(spec).plant;
}

/** Mean current drawn, and output voltage, of each frame. */
function drive(
  plant: ReturnType<typeof buildBoost>["plant"],
  frames: number,
  counts: (frame: number) => number,
  each = () => {},
) {
  plant.connect(1);
  return Array.from({ length: frames }, (_, frame) => {
    const [before_As, before_V] = [plant.charge_As(0), plant.output_V()];
    plant.drive(0, counts(frame));
    plant.advance();
    each();
    return {
      drawn_A: (before_As - plant.charge_As(0)) / FRAME_S,
      output_V: (before_V + plant.output_V()) / 2,
      cell_V: plant.cell_V(0),
    };
  });
}

function phasor(values: number[], frequency_Hz: number, delay_s = 0): [number, number] {
  const level = mean(values);
  const angle = (index: number) => 2 * Math.PI * frequency_Hz * (index * FRAME_S + delay_s);
  return [
    2 * mean(values.map((value, n) => (value - level) * Math.cos(angle(n)))),
    -2 * mean(values.map((value, n) => (value - level) * Math.sin(angle(n)))),
  ];
}

describe.skipIf(!hasProgram("ngspice"))("the averaged converter against a switching model in ngspice", () => {
  const FRAMES = 1800;
  // The inrush, a soft start, a step, and a 1 kHz sine.
  const counts = (frame: number) =>
    frame < 400
      ? 0
      : Math.round(
          Math.min(4 * (frame - 400), frame < 1000 ? 1400 : 1650) +
            (frame < 1400 ? 0 : 150 * Math.sin(2 * Math.PI * 1000 * frame * FRAME_S)),
        );

  function spice() {
    // Each pulse is centred in its frame, as the averaged model's is.
    const gate = Array.from({ length: FRAMES }, (_, frame) => {
      const [middle_s, half_s] = [(frame + 0.5) * FRAME_S, (counts(frame) / 6000) * FRAME_S];
      return half_s === 0
        ? ""
        : `+ ${middle_s - half_s - 1e-9} 0 ${middle_s - half_s + 1e-9} 1 ${middle_s + half_s - 1e-9} 1 ${middle_s + half_s + 1e-9} 0\n`;
    }).join("");
    const rows = ngspice(
      `boost
Vocv ocv 0 4.0
R0 ocv a 0.035
R1 a b 0.008
C1 a b 0.125
R2 b cell 0.012
C2 b cell ${0.5 / 0.012}
Vsense cell in 0
Rseries in coil 0.08
L1 coil node 1m
S1 node 0 gate 0 fet
Vdrop node anode 0.345
D1 anode out sharp
Resr out cap 0.04
Cout cap 0 470u
Rload out 0 10
Vgate gate 0 PWL(0 0
${gate}+ )
Bq 0 charge I=i(Vsense)
Cq charge 0 1
.model fet SW(vt=0.5 ron=0.03 roff=1e6)
.model sharp D(is=1e-6 n=0.014 rs=0.03)
.options method=gear reltol=1e-4
.control
tran ${FRAME_S} ${FRAMES * FRAME_S} 0 2u uic
linearize v(charge) v(cap) v(cell)
wrdata out.txt v(charge) v(cap) v(cell)
quit
.endc
.end
`,
    );
    return rows.slice(1).map((row, index) => ({
      drawn_A: (row[1]! - rows[index]![1]!) / FRAME_S,
      output_V: (row[3]! + rows[index]![3]!) / 2,
      cell_V: row[5]!,
    }));
  }

  it("agrees through inrush, a step and a sine", async () => {
    const ours = drive(await plantWith(), FRAMES, counts);
    const theirs = spice();
    const apart = (key: "drawn_A" | "output_V" | "cell_V") =>
      rms(ours.slice(1).map((row, index) => row[key] - theirs[index + 1]![key]));
    expect(apart("drawn_A")).toBeLessThan(0.005);
    expect(apart("output_V")).toBeLessThan(0.01);
    expect(apart("cell_V")).toBeLessThan(0.0005);
    const [a, b] = [ours, theirs].map((rows) =>
      phasor(
        rows.slice(1600, 1800).map((row) => row.drawn_A),
        1000,
      ),
    );
    expect(Math.hypot(a![0] - b![0], a![1] - b![1]) / Math.hypot(...b!)).toBeLessThan(0.01);
  });
});

describe("what the ADC sees", () => {
  it.each([100, 1000, 2000])(
    "is the cell's impedance at %i Hz, turned by the 5 µs between channels",
    async (frequency_Hz) => {
      const circuit = {
        l_H: 4e-7,
        r0_ohm: 0.1,
        rc: [
          { r_ohm: 0.05, tau_s: 3e-6 },
          { r_ohm: 0.08, tau_s: 2e-4 },
        ],
        ocv: { soc: [0, 1], V: [4, 4] },
      };
      const plant = await plantWith({ cells: [fullCell(circuit)] }, { gain_tolerance: 0, corner_tolerance: 0 });
      const codes: number[][] = [[], []];
      const sample = () => [0, 1].map((channel) => codes[channel]!.push(plant.input(channel)));
      drive(
        plant,
        110_000,
        (frame) => Math.round(1500 + 400 * Math.sin(2 * Math.PI * frequency_Hz * frame * FRAME_S)),
        sample,
      );
      const [i, v] = [0, 1].map((channel) => phasor(codes[channel]!.slice(10_000), frequency_Hz, channel * 5e-6)) as [
        number,
        number,
      ][];
      const scale = -0.3 / 0.4 / (i![0] ** 2 + i![1] ** 2);
      const measured = [(v![0] * i![0] + v![1] * i![1]) * scale, (v![1] * i![0] - v![0] * i![1]) * scale];
      const [re, im] = closedForm(circuit, frequency_Hz, 0);
      expect(Math.hypot(measured[0]! - re, measured[1]! - im) / Math.hypot(re, im)).toBeLessThan(0.002);
    },
  );

  it("has 1 step RMS of Gaussian noise ahead of the quantiser", async () => {
    const plant = await plantWith({}, { gain_tolerance: 0 });
    const codes = Array.from({ length: 400_000 }, () => plant.input(1));
    const errors = codes.map((code) => code - (0.4 * 4) / STEP_V);
    expect(mean(errors)).toBeCloseTo(0, 2);
    expect(rms(errors)).toBeCloseTo(Math.sqrt(1 + 1 / 12), 2);
    expect(mean(errors.map((error) => error ** 4)) / rms(errors) ** 4).toBeCloseTo(3, 1);
  });

  it("has gains spread over ±1 % by the seed", async () => {
    const errors: number[] = [];
    for (let seed = 0; seed < 60; seed++) {
      const plant = await plantWith({ seed });
      errors.push(mean(Array.from({ length: 100 }, () => plant.input(1))) / ((0.4 * 4) / STEP_V) - 1);
    }
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.0101);
    expect(Math.max(...errors)).toBeGreaterThan(0.008);
    expect(Math.min(...errors)).toBeLessThan(-0.008);
  });
});

it("discharges and warms the cell as the closed forms say", async () => {
  const thermal = {
    core_J_per_K: 0.02,
    surface_J_per_K: 0.01,
    core_to_surface_K_per_W: 3,
    surface_to_ambient_K_per_W: 8,
  };
  const plant = await plantWith({ cells: [{ ...fullCell({ r0_ohm: 0.1, rc: [] }), thermal }] });
  const { drawn_A, cell_V } = drive(plant, 200_000, () => 1600).at(-1)!;
  const soc = 0.8 + plant.charge_As(0) / 3600 / 3.35;
  expect(plant.soc(0)).toBeCloseTo(soc, 9);
  expect(cell_V).toBeCloseTo(3.2 + soc - 0.1 * drawn_A, 6);
  expect(plant.surface_degC(0)).toBeCloseTo(25 + 8 * 0.1 * drawn_A ** 2, 2);
});

it("feeds the load with the switch off, until the disconnect opens", async () => {
  const plant = await plantWith({ cells: [fullCell({ rc: [] })] });
  expect(drive(plant, 20_000, () => 0).at(-1)!.drawn_A).toBeCloseTo((4 - 0.35) / (10 + 0.035 + 0.08 + 0.03), 4);
  plant.connect(0);
  const before_As = plant.charge_As(0);
  plant.advance();
  expect(plant.charge_As(0)).toBe(before_As);
});
