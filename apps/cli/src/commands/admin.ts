import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { actorOf, disableTwoFactor, fullName, type Platform, setPassword, userNamed } from '@rowhouse/platform';
import { examine, takeBackup } from '@rowhouse/platform/admin';
import { bucketOf, isBackupLocation } from '@rowhouse/platform/config';
import { ComposeInstance, instanceEnvironment, withPlatform } from '@rowhouse/standalone';
import { restoreInContainers, restoreInstance } from '@rowhouse/standalone/restore';
import { type CommandLine, command, commandGroup, type Run, UsageError } from '../terminal/command.ts';
import { counted, print, sizeText } from '../terminal/output.ts';

const DIR = "  --dir DIR       The instance's folder (default: the current one)";
const DAY_MS = 86_400_000;

const dirOf = (line: CommandLine): string => resolve(line.value('dir') ?? '.');

/** For an instance in containers, the command is run again in one of them. */
async function onInstance(name: string, line: CommandLine, work: (platform: Platform) => Promise<void>): Promise<void> {
  const dir = dirOf(line);
  const containers = ComposeInstance.in(dir);
  if (!containers) return withPlatform(dir, instanceEnvironment(dir), work);
  // The last of a repeated option counts.
  const words = [name, ...line.forProcedure(), '--dir', '.'];
  process.exitCode = line.has('to')
    ? containers.adminOn(requiredPath(line, 'to'), [...words, '--to'])
    : containers.admin(words);
}

function requiredPath(line: CommandLine, option: string): string {
  const path = line.value(option);
  line.expect(0);
  if (path === undefined) throw new UsageError(`--${option} is needed.`);
  if (!isBackupLocation(path)) throw new UsageError(`--${option} takes a folder, or s3://BUCKET/PREFIX.`);
  return bucketOf(path) ? path : resolve(path);
}

const backup = command(
  `rowhouse admin backup --to PATH

Adds a consistent copy of everything to a folder of backups, while the instance runs. Only new table files are copied.

${DIR}
  --to PATH       The folder, or s3://BUCKET/PREFIX. It holds the instance's secrets too, so guard it as you would those
  --keep N        Then delete all but the newest N backups`,
  (line) => {
    const to = requiredPath(line, 'to');
    const keep = line.count('keep');
    if (keep === 0) throw new UsageError('--keep must be at least 1.');
    return onInstance('backup', line, async (platform) => {
      const { name, databases, copiedBytes, pruned } = await takeBackup(platform, to, keep);
      print(`Backup ${name} is in ${to}: ${counted(databases, 'database')}, ${sizeText(copiedBytes)} of new files.`);
      if (pruned > 0) print(`Deleted ${counted(pruned, 'old backup')}.`);
    });
  },
);

const restore = command(
  `rowhouse admin restore --from PATH

Brings a backup back into a stopped instance, or an empty folder. A damaged backup is refused before anything changes.

${DIR}
  --from PATH     The folder of backups, or s3://BUCKET/PREFIX
  --backup NAME   Which one (default: the newest)
  --keep-secrets  Leave .secrets/ as it is, as where it is mounted in a container`,
  async (line) => {
    const dir = dirOf(line);
    const request = {
      from: requiredPath(line, 'from'),
      name: line.value('backup'),
      keepSecrets: line.has('keep-secrets'),
    };
    const containers = ComposeInstance.in(dir);
    if (containers) {
      await restoreInContainers(containers, dir, request);
      return print(`Next, run ./installer --dir ${dir}, and then ${join(dir, 'start.sh')}`);
    }
    const { createdAt, databases, replaced } = await restoreInstance(dir, instanceEnvironment(dir), request);
    print(`Restored ${counted(databases, 'database')}, as of ${createdAt}.`);
    if (replaced) print(`What was there before is in ${replaced}. Delete it once you are content.`);
    const start = join(dir, 'start.sh');
    if (!request.keepSecrets) print(`Next, run ${existsSync(start) ? start : `./installer --dir ${dir}`}`);
  },
);

const gc = command(
  `rowhouse admin gc

Returns the space of deleted and rewritten branches and of deleted databases, while the instance runs.

${DIR}
  --grace DAYS    Spare what a ref reached in the last DAYS (default: 14). 0 also cuts off clones and pushes under way`,
  (line) => {
    line.expect(0);
    const days = line.count('grace');
    return onInstance('gc', line, async ({ prisma, hosted }) => {
      await hosted.removeDeleted();
      for (const database of await prisma.database.findMany({
        where: { store: { isNot: null } },
        include: { owner: true },
      })) {
        const { bytesBefore, bytesAfter } = await hosted.collectGarbage(
          database.id,
          days === undefined ? {} : { graceMs: days * DAY_MS },
        );
        print(`${fullName(database)}: ${sizeText(bytesBefore)} before, ${sizeText(bytesAfter)} after`);
      }
    });
  },
);

const doctor = command(
  `rowhouse admin doctor

Checks the configuration, the disk, mail and all stored data. Changes nothing, and fails if it finds a problem.

${DIR}`,
  (line) => {
    line.expect(0);
    return onInstance('doctor', line, async (platform) => {
      for await (const { subject, problems } of examine(platform)) {
        print(
          `${problems.length === 0 ? 'ok     ' : 'PROBLEM'}  ${subject}`,
          ...problems.map((problem) => `         ${problem}`),
        );
        if (problems.length > 0) process.exitCode = 1;
      }
    });
  },
);

const resetPassword = command(
  `rowhouse admin reset-password USER

Gives the user a new, random password, prints it, and signs them out everywhere.

${DIR}
  --two-factor    Turn their second factor off as well`,
  (line) => {
    const [name] = line.expect(1);
    return onInstance('reset-password', line, async ({ prisma, config }) => {
      const user = await userNamed(prisma, name);
      const password = randomBytes(12).toString('hex');
      await setPassword(prisma, actorOf(user, config), user, password);
      if (line.has('two-factor')) await disableTwoFactor(prisma, actorOf(user, config), user);
      print(password);
    });
  },
);

export const run: Run = commandGroup('admin', { backup, restore, gc, doctor, 'reset-password': resetPassword });
