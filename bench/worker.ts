import { MEASUREMENTS } from "./measurements.js";

const [name, argument] = process.argv.slice(2);
console.log(JSON.stringify(await MEASUREMENTS[name as keyof typeof MEASUREMENTS](argument as never)));
