import { hostname } from 'node:os';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { text } from 'node:stream/consumers';
import { siblingModule } from '@rowhouse/platform/workers';
import Docker from 'dockerode';

/** Which attempt at which job a container is for. */
export interface Claim {
  readonly uuid: string;
  readonly attempts: number;
}

/** The labels of a job's container. The first tells this instance's from those of others on the same engine. */
const [DATA, JOB, ATTEMPT] = ['rowhouse.data', 'rowhouse.job', 'rowhouse.attempt'];
/** For Node itself, and for buffers, which lie outside a task's heap. */
const OVERHEAD_MB = 256;
/** dockerode has no timeout of its own, and the one that it can be given would also cut a quiet job off. */
const patiently = (): { abortSignal: AbortSignal } => ({ abortSignal: AbortSignal.timeout(60_000) });

/** Makes containers that are like the one that this process runs in, but for what a job must not have. */
export class Engine {
  readonly #docker: Docker;
  readonly #runner: Docker.ContainerInspectInfo;
  readonly #data: Docker.MountSettings;

  /** Fails at the start, in the administrator's terms, and not at the first job. */
  static async open(socketPath: string, dataDir: string): Promise<Engine> {
    // dockerode would prefer a host in DOCKER_HOST to the socket.
    const docker = new Docker({ socketPath, host: undefined, protocol: 'http' });
    const advice = 'Check jobs.engine_socket and run the installer again, or set jobs.containers to false.';
    const runner = await docker
      .getContainer(hostname())
      .inspect(patiently())
      .catch((cause: Error) => {
        const fault = `The job runner cannot find its own container through ${socketPath} (${cause.message.trim()}).`;
        throw new Error(`${fault} ${advice}`, { cause });
      });
    const mount = runner.Mounts.find(({ Destination }) => Destination === dataDir);
    if (!mount) throw new Error(`${dataDir} is not a volume, so jobs cannot share it. Mount one there.`);
    const source = mount.Name
      ? { Type: 'volume' as const, Source: mount.Name }
      : { Type: 'bind' as const, Source: mount.Source };
    return new Engine(docker, runner, { ...source, Target: dataDir });
  }

  private constructor(docker: Docker, runner: Docker.ContainerInspectInfo, data: Docker.MountSettings) {
    this.#docker = docker;
    this.#runner = runner;
    this.#data = data;
  }

  create({ uuid, attempts }: Claim, memoryMb: number, online: boolean): Promise<Docker.Container> {
    const { Id, Image, Config } = this.#runner;
    const bytes = (memoryMb + OVERHEAD_MB) * 2 ** 20;
    return this.#docker.createContainer({
      ...patiently(),
      // By its id, since an upgrade moves the tag while this runner still sends tasks.
      Image,
      Entrypoint: [process.execPath, siblingModule(import.meta.url, './main').pathname, String(memoryMb)],
      Cmd: [],
      User: Config.User,
      // Large sorts spill there. In a tmpfs, that would count as memory.
      Env: [`TMPDIR=${join(this.#data.Target, 'scratch')}`],
      // The image has Compose's labels, by which Compose would take this for a replica of a service.
      Labels: { [DATA]: this.#data.Source, [JOB]: uuid, [ATTEMPT]: String(attempts), 'com.docker.compose.project': '' },
      OpenStdin: true,
      StdinOnce: true,
      HostConfig: {
        AutoRemove: true,
        Mounts: [this.#data],
        ReadonlyRootfs: true,
        NetworkMode: online ? `container:${Id}` : 'none',
        Memory: bytes,
        MemorySwap: bytes,
        PidsLimit: 128,
        CapDrop: ['ALL'],
        SecurityOpt: ['no-new-privileges:true'],
        // The output is users' data. The runner logs the errors.
        LogConfig: { Type: 'none', Config: {} },
      },
    });
  }

  /** Starts the container, and gives its input, which closes when it ends. */
  async start(container: Docker.Container, output: Duplex, errors: Duplex): Promise<Duplex> {
    const streams = { stream: true, hijack: true, stdin: true, stdout: true, stderr: true };
    const connection = (await container.attach(streams)) as Duplex;
    this.#docker.modem.demuxStream(connection, output, errors);
    connection.on('error', () => connection.destroy());
    await container.start(patiently());
    return connection;
  }

  /** The container itself is gone by now, but the engine remembers its latest events. */
  async ranOutOfMemory({ id }: Docker.Container): Promise<boolean> {
    const filters = { container: [id], event: ['oom' as const] };
    const events = await this.#docker.getEvents({ ...patiently(), since: 1, until: Date.now() / 1000 + 1, filters });
    return (await text(events)).trim() !== '';
  }

  async remove(id: string): Promise<void> {
    await this.#docker
      .getContainer(id)
      .remove({ ...patiently(), force: true })
      .catch((error: { statusCode?: number }) => {
        // It is gone, or the engine is removing it already.
        if (error.statusCode !== 404 && error.statusCode !== 409) throw error;
      });
  }

  /** Those of every runner of this instance. */
  async list(): Promise<(Claim & { id: string })[]> {
    const filters = { label: [`${DATA}=${this.#data.Source}`] };
    const containers = await this.#docker.listContainers({ ...patiently(), all: true, filters });
    return containers.map(({ Id, Labels }) => ({ id: Id, uuid: Labels[JOB], attempts: Number(Labels[ATTEMPT]) }));
  }
}
