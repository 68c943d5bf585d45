import type { Metadata } from 'next';

export { UploadPage as default } from '@/imports/upload-page';

export const metadata: Metadata = { title: 'Upload a file' };
