import { once } from "node:events";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { onTestFinished } from "vitest";

/**
 * A local server with an IGS archive's layout, until the test ends. `files` maps paths to plain bytes, which it packs, or
 * to a function that answers in their place. `asked` lists every path that was requested.
 */
export async function startMirror(files) {
  const asked = [];
  const server = createServer((request, response) => {
    const path = request.url.replace("/IGS/", "");
    asked.push(path);
    const file = files[path];
    if (typeof file === "function") file(response, asked.filter((other) => other === path).length);
    else if (file) response.end(/\.(gz|Z)$/.test(path) ? gzipSync(file) : file);
    else response.writeHead(404).end("<html>Not found</html>");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => {
    server.close();
    server.closeAllConnections();
  };
  onTestFinished(stop);
  return { url: `http://127.0.0.1:${server.address().port}/IGS`, files, asked, stop };
}
