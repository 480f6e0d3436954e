import { QUICK } from "./exceptions.ts";
import { testScripts } from "./follow.ts";
import { SCRIPTS } from "./scripts.ts";

await testScripts(SCRIPTS.filter(({ name }) => !QUICK.includes(name)));
