// The thread in which a lab's reports are drawn. It answers each folder with its warnings.
import { parentPort } from "node:worker_threads";
import { tryReport } from "../../running/drive.ts";

parentPort?.on("message", async (folder: string) => {
  const warnings: string[] = [];
  await tryReport(folder, (message) => warnings.push(message));
  parentPort?.postMessage(warnings);
});
