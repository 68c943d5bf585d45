export { EventScheduler } from './mysql/event-scheduler.ts';
export { mysqlPrograms } from './mysql/programs.ts';
export { storedPrograms } from './programs.ts';
