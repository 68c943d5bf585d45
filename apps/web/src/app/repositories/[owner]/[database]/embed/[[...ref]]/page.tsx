export { EmbedPage as default } from '@/console/embed-page';
