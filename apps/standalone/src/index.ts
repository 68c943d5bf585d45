export { ComposeInstance } from './admin/in-containers.ts';
export { instanceEnvironment } from './environment.ts';
export { isRunning } from './instance-state.ts';
export { runInForeground, startInBackground, stopInstance } from './lifecycle.ts';
export { withPlatform } from './with-platform.ts';
