// Prints what Khronos's validator finds in a GLB.
import validator from "npm:gltf-validator@2.0.0-dev.3.10";

const report = await validator.validateBytes(Deno.readFileSync(Deno.args[0]));
console.log(JSON.stringify(report.issues.messages));
