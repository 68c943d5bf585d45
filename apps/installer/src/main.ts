// What ./installer runs. Node reads this file and its static imports as source, before anything is built. The
// condition rowhouse-unbuilt does the same for the two parts of the platform that check settings.
import { install } from './install.ts';

try {
  await install(process.argv.slice(2));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
