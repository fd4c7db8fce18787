// Calls the C interface from JavaScript: node example.mjs shardweave.wasm
// docs/systems.md says how to build that file.

import { readFile } from "node:fs/promises";
import process from "node:process";

const { instance } = await WebAssembly.instantiate(await readFile(process.argv[2]));
const memory = /** @type {WebAssembly.Memory} */ (instance.exports.memory);
const c = /** @type {Record<string, (...args: number[]) => number>} */ (instance.exports);

// A call may grow the memory, which empties earlier views of it. So each use makes its own.
/** @type {(address: number, count: number) => Uint8Array} */
const bytes = (address, count) => new Uint8Array(memory.buffer, address, count);
/** @type {(address: number, count: number) => Uint32Array} */
const pointers = (address, count) => new Uint32Array(memory.buffer, address, count);

/** @type {(address: number) => string} */
function text(address) {
  const rest = new Uint8Array(memory.buffer, address);
  return new TextDecoder().decode(rest.subarray(0, rest.indexOf(0)));
}

/** @type {(status: number) => void} */
function check(status) {
  if (status !== 0) throw new Error(text(c.shardweave_status_message(status)));
}

// Pages that we add to the memory are ours: the library's allocator leaves them alone.
const [k, m, len, NATIVE] = [4, 2, 1024, 0];
const out = memory.grow(1) * 65536;
const [list, present, stripe] = [out + 64, out + 128, out + 192];
pointers(list, k + m).set(Array.from({ length: k + m }, (_, shard) => stripe + shard * len));

check(c.shardweave_rs_new(k, m, NATIVE, out));
const [rs] = pointers(out, 1);
const data = Uint8Array.from({ length: k * len }, (_, at) => at % 251);
bytes(stripe, k * len).set(data);
check(c.shardweave_rs_encode(rs, list, k, list + 4 * k, m, len));

bytes(stripe, 2 * len).fill(0); // the first two shards are lost
bytes(present, k + m).set([0, 0, 1, 1, 1, 1]);
check(c.shardweave_rs_reconstruct(rs, list, present, k + m, len));
c.shardweave_rs_free(rs);

if (!bytes(stripe, k * len).every((byte, at) => byte === data[at])) throw new Error("wrong bytes");
console.log(`rebuilt two shards on ${text(c.shardweave_backend_name())}; the data is identical`);
