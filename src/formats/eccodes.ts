import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError, LimitError } from "../errors.js";

const MOST_PRINTED_BYTES = 500 * 2 ** 20;
/** Otherwise glibc maps each field's buffers anew, which takes longer than decoding it. */
const REUSE_MEMORY = { MALLOC_MMAP_THRESHOLD_: "1000000000", MALLOC_TRIM_THRESHOLD_: "1000000000" };
const INSTALL = "`apt-get install libeccodes-tools` (Debian, Ubuntu), or `conda install -c conda-forge eccodes`";

export const hasEcCodes = (): boolean => spawnSync("codes_info", ["-v"], { stdio: "ignore" }).status === 0;

/** A scratch folder in which ecCodes' command-line tools run. Names of files are relative to it. */
export class EcCodes {
  private constructor(
    private readonly subject: string,
    private readonly folder: string,
  ) {}

  /** `subject` names what is read or written, in messages. The folder lasts as long as `work`. */
  static use<T>(subject: string, work: (tools: EcCodes) => T): T {
    const folder = mkdtempSync(join(tmpdir(), "raysonde-eccodes-"));
    try {
      return work(new EcCodes(subject, folder));
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  write(name: string, content: Uint8Array | string): void {
    writeFileSync(join(this.folder, name), content);
  }

  /** A file that a tool wrote; empty if it had nothing to write. */
  read(name: string): Buffer {
    const path = join(this.folder, name);
    return existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
  }

  /** @returns what the tool printed. */
  run(tool: string, ...args: string[]): string {
    const { error, status, stdout, stderr } = spawnSync(tool, args, {
      cwd: this.folder,
      env: { ...REUSE_MEMORY, ...process.env },
      maxBuffer: MOST_PRINTED_BYTES,
      stdio: ["ignore", "pipe", "pipe"],
    });
    const code = (error as NodeJS.ErrnoException | undefined)?.code;
    if (code === "ENOENT") {
      throw new InputError(
        `${this.subject} needs ecCodes, whose ${tool} is not on the PATH. Install it with ${INSTALL}.`,
      );
    }
    if (code === "ENOBUFS") {
      throw new LimitError(`${this.subject} decodes to more than ${MOST_PRINTED_BYTES / 2 ** 20} MB. Split it.`);
    }
    if (error) throw error;
    if (status !== 0) throw new InputError(`${this.subject}: ecCodes failed: ${complaint(stderr)}`);
    return stdout.toString("latin1");
  }
}

function complaint(stderr: Buffer): string {
  const line = stderr.toString("latin1").trim().split("\n")[0];
  return line.replace(/^(ECCODES )?ERROR\s*:\s*/, "").slice(0, 200) || "it gave no reason";
}
