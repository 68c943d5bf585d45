export { mysqlPrograms } from './mysql/programs.ts';
