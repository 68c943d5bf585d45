export { ConversationPage as default } from '@/pulls/conversation-page';
