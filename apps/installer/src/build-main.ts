import { buildWhatIsStale } from './build.ts';

buildWhatIsStale(process.argv.slice(2));
