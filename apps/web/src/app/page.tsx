export { default } from './discover/page';
