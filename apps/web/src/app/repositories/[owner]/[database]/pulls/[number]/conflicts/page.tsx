export { ConflictsPage as default } from '@/conflicts/conflicts-page';
