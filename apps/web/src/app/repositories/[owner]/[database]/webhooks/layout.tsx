export { DatabaseSettingsLayout as default } from '@/database-settings/general-page';
