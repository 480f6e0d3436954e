import fc from "fast-check";
import { parse } from "smol-toml";
import { describe, expect, it } from "vitest";
import { checkApart } from "../../../host/cli/actions/lab/check.ts";
import { flagsOf, LAB_WORDS } from "../../../host/cli/actions/lab/keys.ts";
import { parseLab } from "../../../host/formats/lab-file.ts";
import { refusalOf } from "../../files.ts";

const read = (text: string) => parseLab(parse(text), "lab.toml", LAB_WORDS);
const channel = (name: string, more = "") => `[[channel]]\nname = ${JSON.stringify(name)}\n${more}\n`;

describe("a lab file", () => {
  it("gives cycle's flags, from keys in either spelling", () => {
    const keys = 'step = "Rest for 1 s"\nuntil-soc = "80%"\nprofile_sign = "charge"\nsoc = 0.5\ncell = "c.json"';
    expect(
      flagsOf(read(channel("a", `${keys}\nrealtime = true\nno_governor = true\nclear_fault = false`)).channels[0]!),
    ).toEqual({
      ...{ board: "sim", step: ["Rest for 1 s"], untilSoc: "80%", profileSign: "charge" },
      ...{ soc: "0.5", cell: ["c.json"], realtime: true, governor: false },
    });
  });

  it("passes on the defaults that suit each channel", () => {
    const defaults = '[defaults]\nprotocol = "p.txt"\nrepeat = 2\nperiod = 5\nsoc = 0.4\n';
    const own = ["", 'controller = "c.ts"', 'board = "COM3"\nsteps = ["x"]\nrepeat = 3'];
    const { channels } = read(defaults + own.map((keys, at) => channel(`c${at}`, keys)).join(""));
    expect(channels.map(({ options }) => options)).toEqual([
      { protocol: "p.txt", repeat: "2", soc: "0.4" },
      { controller: "c.ts", period: "5", soc: "0.4" },
      { board: "COM3", steps: ["x"], repeat: "3" },
    ]);
  });

  it.each([
    ["", /channel is missing.*\[\[channel\]\]/],
    ['[channel]\nname = "a"', /channel is not a list.*\[\[channel\]\]/],
    ['[[channels]]\nname = "a"', /Did you mean channel\?/],
    ["[[channel]]", /channel 1: name is missing/],
    [`format = 2\n${channel("a")}`, /newer cellrig/],
    [channel("a", "untill_soc = 1"), /channel "a": untill_soc is not a known key. Did you mean until_soc\?/],
    [channel("a", "until-soc = 1\nuntil_soc = 1"), /the same key/],
    [channel("a", "soc = true"), /soc must be a number, or text/],
    [channel("a", "steps = [1]"), /steps must be text in quotes, or a list/],
    [channel("a", "dashboard = true"), /for the whole lab/],
    [`[defaults]\nout = "x"\n${channel("a")}`, /no two channels can share out/],
    [channel("Zelle-ä") + channel("ZELLE-A\u0308"), /channel 2 has the name of channel 1/],
    [`[[supply]]\nname = "main"\nbudget = 5\n${channel("a", 'supply = "mian"')}`, /no supply "mian"/],
    [`[[supply]]\nname = "main"\nbudget = "5V"\n${channel("a")}`, /supply 1: budget: "5V" is not/],
    [`[[supply]]\nname = "main"\nbudget = 0\n${channel("a")}`, /above zero/],
    [channel("a", "share = 1"), /Add supply/],
    [channel("a").repeat(1001), /at most 1000/],
  ])("is refused: %#", (text, why) => expect(refusalOf(() => read(text))).toMatch(why));

  it.each([
    "",
    "..",
    "a/b",
    "a\\b",
    "a:b",
    "a?",
    "NUL",
    "com1.txt",
    "a.",
    "a ",
    "-a",
    "a\u001b",
    "Lab.json",
    "x".repeat(61),
  ])("has no channel named %j", (name) =>
    expect(refusalOf(() => read(channel(name)))).toMatch(/^lab.toml, channel 1: name .* Choose another/),
  );

  it.each([
    ['board = "E66000000000AB01"', 'board = "e66000000000ab01"', /is the board of the channel "a" too/],
    ['board = "./port"', 'board = "x/../port"', /is the board of the channel "a" too/],
    ['out = "runs/x"', 'out = "runs/X/"', /are the same/],
    ["", 'out = "/lab/a/inner"', /one holds the other/],
    ['out = "/lab"', "", /is the lab's/],
    ['out = "runs/x"', 'out = "runs/x2"', /^$/],
  ])("keeps channels apart: %s, %s", (a, b, why) => {
    expect(refusalOf(() => checkApart(read(channel("a", a) + channel("b", b)).channels, "/lab"))).toMatch(why);
  });

  it("is read or refused, whatever it holds", () => {
    const keys = fc.constantFrom("name", "supply", "share", "budget", "__proto__", ...Object.keys(LAB_WORDS.kinds));
    const table = fc.dictionary(keys, fc.oneof(fc.string(), fc.jsonValue({ maxDepth: 1 })), { maxKeys: 3 });
    const tables = fc.array(
      table.map((keys) => ({ name: "a", ...keys })),
      { maxLength: 2 },
    );
    const document = fc.oneof(
      fc.jsonValue(),
      fc.record({ defaults: table, supply: tables, channel: tables }, { requiredKeys: ["channel"] }),
    );
    const property = fc.property(document, (value) => {
      expect(refusalOf(() => parseLab(value, "lab.toml", LAB_WORDS))).toMatch(/^$|^lab\.toml[^\n]*$/);
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });
});
