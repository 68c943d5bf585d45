export { mysqlPrograms } from './mysql/programs.ts';
export { storedPrograms } from './programs.ts';
