// h5wasm can only be started asynchronously, and the readers are synchronous. So it runs in a thread, which is awaited.
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { InputError } from "../../errors.js";
import type { StoredFile } from "./stored.js";

const LONGEST_WAIT_MS = 120_000;

export interface ThreadData {
  bytes: Uint8Array;
  port: MessagePort;
  /** Set to 1 when an answer waits on the port. */
  answered: Int32Array;
}

export interface Question {
  name: string;
  leading: number[];
  places?: number[];
}

export function openHdf5(bytes: Uint8Array): StoredFile {
  const { port1: port, port2 } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  const copy = new Uint8Array(bytes);
  const thread = new Worker(new URL("../../../dist/formats/netcdf/hdf5-thread.js", import.meta.url), {
    workerData: { bytes: copy, port: port2, answered } satisfies ThreadData,
    transferList: [port2, copy.buffer],
    execArgv: [],
    // HDF5 prints its own stack with each complaint.
    stderr: true,
    stdout: true,
  });
  thread.on("error", () => {}).unref();
  const close = () => {
    port.close();
    void thread.terminate();
  };
  const answer = <T>(): T => {
    Atomics.wait(answered, 0, 0, LONGEST_WAIT_MS);
    Atomics.store(answered, 0, 0);
    const message: { value?: T } | undefined = receiveMessageOnPort(port)?.message;
    if (message?.value) return message.value;
    close();
    throw new InputError("The netCDF-4 file is damaged or cut short, or packed with a filter other than deflate.");
  };
  return {
    ...answer<Pick<StoredFile, "attributes" | "variables">>(),
    read(name, leading, places) {
      port.postMessage({ name, leading, places } satisfies Question);
      return answer<Float64Array>();
    },
    close,
  };
}
