// node delatin.mjs HEIGHTS COLUMNS ROWS ERROR MESH: prints the seconds of the meshing alone, and
// saves each triangle's corners. The first runs let the engine compile.
import Delatin from "delatin";
import fs from "fs";

const [source, columns, rows, error, output] = process.argv.slice(2);
const heights = new Float32Array(new Uint8Array(fs.readFileSync(source)).buffer);
let tin, seconds;
for (let run = 0; run < 2; run++) {
    const start = performance.now();
    tin = new Delatin(heights, +columns, +rows);
    tin.run(+error);
    seconds = (performance.now() - start) / 1000;
}
fs.writeFileSync(output, Float64Array.from(tin.triangles.flatMap(v => tin.coords.slice(2 * v, 2 * v + 2))));
console.log(seconds);
