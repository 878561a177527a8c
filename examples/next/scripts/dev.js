// Starts `renditor dev`, uploads the samples, and starts Next.js against it. Run it with `npm run dev`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

const running = new Set();

function stop(status) {
  process.exitCode ??= status;
  for (const child of running) child.kill();
}
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => stop(0));

function start(script, args, stdout = "inherit") {
  const child = spawn(process.execPath, [script, ...args], { stdio: ["ignore", stdout, "inherit"] });
  running.add(child);
  return child.on("exit", () => running.delete(child));
}

const flags = ["--specs", "specs.yaml", "--data", ".renditor", "--history", "--port", "0", "--json"];
const pipeline = start("node_modules/renditor/bin/renditor.js", ["dev", ...flags], "pipe");
pipeline.on("exit", (status) => stop(status ?? 1));

for await (const line of createInterface(pipeline.stdout)) {
  const { endpoint, consoleUrl } = JSON.parse(line);
  console.log(`Renditor's endpoint: ${endpoint}\nRenditor's console:  ${consoleUrl}\nAdding the sample pictures…`);
  process.env.RENDITOR_ENDPOINT = endpoint;
  process.env.NEXT_TELEMETRY_DISABLED = "1";

  const [status] = await once(start("scripts/seed.js", []), "exit");
  if (status !== 0) stop(1);
  else {
    const args = ["dev", "--hostname", "127.0.0.1", ...process.argv.slice(2)];
    start("node_modules/next/dist/bin/next", args).on("exit", (status) => stop(status ?? 1));
  }
}
