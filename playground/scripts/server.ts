// Serves `site/` to this machine alone.

import * as fs from "node:fs";
import * as http from "node:http";
import type { AddressInfo } from "node:net";
import * as path from "node:path";

const TYPES = new Map([
  [".html", "text/html"],
  [".js", "text/javascript"],
  [".css", "text/css"],
  [".wasm", "application/wasm"],
]);

/** Port 0 is any that is free. */
export async function serve(port: number): Promise<{ server: http.Server; address: string }> {
  const server = http.createServer((request, response) => {
    const name = (request.url ?? "").slice(1).replace(/\?.*/, "") || "index.html";
    if (fs.readdirSync("site").includes(name)) {
      response.writeHead(200, { "content-type": TYPES.get(path.extname(name)) ?? "text/plain" });
      response.end(fs.readFileSync(path.join("site", name)));
    } else {
      response.writeHead(404).end();
    }
  });
  await new Promise<void>((resolve, reject) => server.once("error", reject).listen(port, "127.0.0.1", resolve));
  return { server, address: `http://127.0.0.1:${(server.address() as AddressInfo).port}/` };
}
